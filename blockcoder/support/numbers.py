"""Whole-number arithmetic that Python has no operator for."""


def ceil_div(dividend: int, divisor: int) -> int:
    """The quotient, rounded up.

    >>> ceil_div(7, 4), ceil_div(8, 4)
    (2, 2)
    """
    return (dividend + divisor - 1) // divisor
