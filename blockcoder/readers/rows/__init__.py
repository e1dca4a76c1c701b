"""From a matrix that was found to its bits: cells, labels, titles, and an identity beside it."""
