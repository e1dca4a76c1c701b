"""Proofs for all time of the modules that hold words: the RAM, the FIFO and the streams.

Each is an induction over one clock, and these words recur:

- A *promise* is what the module must do at its ports. The user is told of each one.
- A *fact* is an invariant, which the induction needs and proves along with the promises.
- A *ghost* is a register that exists only in the proof, to remember what should happen.
- `now` is the `Clock` that holds all three for the present clock, and the module's signals.
"""
