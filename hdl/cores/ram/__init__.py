"""A RAM that stores codewords."""
