"""Proofs for all time of the modules that hold words: the RAM, the FIFO and the streams."""
