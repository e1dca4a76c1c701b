"""The sequential decoder of BCH and Reed-Solomon codes, one stage a file."""
