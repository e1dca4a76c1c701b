"""From a matrix that was found to its bits: cells, labels, titles, and the calls that wrap it."""
