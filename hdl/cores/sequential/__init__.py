"""The sequential decoder of BCH and Reed-Solomon codes, with a file for each stage.

A word passes the intake, the solver, the search and the corrector, while its message waits in the
buffer. Each stage keeps its registers in a class of their own, where a proof finds their names.
"""
