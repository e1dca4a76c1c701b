"""Plans for the sequential decoder of BCH and Reed-Solomon codes."""
