"""Shares as percentages that claim no more than is known."""

from math import ceil, comb, floor

CONFIDENCE = 0.95
# A float cannot hold much less than this, so a smaller share has lost its digits.
SMALLEST_SHOWN = 1e-300


def percent(share: float) -> str:
    """An exact share, to four digits. Only none is 0%, and only all is 100%.

    >>> [percent(share) for share in (0, 3e-9, 0.0077, 0.999999, 1)]
    ['0%', '3e-07%', '0.77%', '> 99.99%', '100%']
    """
    if 0 < share < SMALLEST_SHOWN:
        return f"< {100 * SMALLEST_SHOWN:.0e}%"
    if 0.9999 < share < 1:
        return "> 99.99%"
    return f"{100 * share:.4g}%"


def percent_range(hits: int, samples: int, sampled_part: float = 1) -> str:
    """Where a share lies, with 95% confidence, if `hits` of `samples` random tries showed it.

    The bounds are Clopper and Pearson's, rounded outwards. If the tries were drawn from only a
    part of the whole, `sampled_part` is that part's share.

    >>> percent_range(0, 50), percent_range(10, 50), percent_range(400, 400)
    ('< 5.9%', '10.0% to 33.8%', '> 99.2%')
    """
    risk = 1 - CONFIDENCE
    if 0 < hits < samples:
        # The share can lie beyond either end, so each end takes half the risk.
        risk /= 2
    most = _upper_bound_in_thousandths(hits, samples, risk)
    least = 1000 - _upper_bound_in_thousandths(samples - hits, samples, risk)
    most = ceil(most * sampled_part)
    least = floor(least * sampled_part)
    if least == 0:
        return f"< {most / 10}%"
    if most == 1000:
        return f"> {least / 10}%"
    return f"{least / 10}% to {most / 10}%"


def _upper_bound_in_thousandths(hits: int, samples: int, risk: float) -> int:
    """The least share at which the chance of no more than `hits` is at most `risk`."""
    too_low, high_enough = 0, 1000
    while high_enough - too_low > 1:
        middle = (too_low + high_enough) // 2
        p = middle / 1000
        chance = sum(comb(samples, i) * p**i * (1 - p) ** (samples - i) for i in range(hits + 1))
        if chance <= risk:
            high_enough = middle
        else:
            too_low = middle
    return high_enough
