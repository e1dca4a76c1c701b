"""The proofs of the lean encoder and of the detector, for words of any length.

Both are inductions over the beats of a word. On each beat the remainder may hold any value, so the
time does not grow with the length. `walk.py` visits the places in a word, `checks.py` says what the
check bits must be, and `encoder.py` and `detector.py` hold the claims.
"""
