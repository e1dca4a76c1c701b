"""The optimiser for XOR networks: shared terms under a bound on depth."""
