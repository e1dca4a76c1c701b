"""Memory images: the words that a RAM starts with."""
