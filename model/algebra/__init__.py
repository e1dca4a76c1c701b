"""Vectors, matrices, polynomials and fields over GF(2)."""
