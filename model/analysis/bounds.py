"""Bounds on what a code can do."""

from blockcoder.support.numbers import ceil_div
from blockcoder.support.wording import large_number, plural

# For each n, the greatest distance of a known binary linear code with k = 1 … n − 1.
# From A. E. Brouwer's table, as shipped in GUAVA.
_BEST_KNOWN = {
    2: "2",
    3: "3 2",
    4: "4 2 2",
    5: "5 3 2 2",
    6: "6 4 3 2 2",
    7: "7 4 4 3 2 2",
    8: "8 5 4 4 2 2 2",
    9: "9 6 4 4 3 2 2 2",
    10: "10 6 5 4 4 3 2 2 2",
    11: "11 7 6 5 4 4 3 2 2 2",
    12: "12 8 6 6 4 4 4 3 2 2 2",
    13: "13 8 7 6 5 4 4 4 3 2 2 2",
    14: "14 9 8 7 6 5 4 4 4 3 2 2 2",
    15: "15 10 8 8 7 6 5 4 4 4 3 2 2 2",
    16: "16 10 8 8 8 6 6 5 4 4 4 2 2 2 2",
    17: "17 11 9 8 8 7 6 6 5 4 4 3 2 2 2 2",
    18: "18 12 10 8 8 8 7 6 6 4 4 4 3 2 2 2 2",
    19: "19 12 10 9 8 8 8 7 6 5 4 4 4 3 2 2 2 2",
    20: "20 13 11 10 9 8 8 8 7 6 5 4 4 4 3 2 2 2 2",
    21: "21 14 12 10 10 8 8 8 8 7 6 5 4 4 4 3 2 2 2 2",
    22: "22 14 12 11 10 9 8 8 8 8 7 6 5 4 4 4 3 2 2 2 2",
    23: "23 15 12 12 11 10 9 8 8 8 8 7 6 5 4 4 4 3 2 2 2 2",
    24: "24 16 13 12 12 10 10 8 8 8 8 8 6 6 4 4 4 4 3 2 2 2 2",
    25: "25 16 14 12 12 11 10 9 8 8 8 8 6 6 5 4 4 4 4 3 2 2 2 2",
    26: "26 17 14 13 12 12 11 10 9 8 8 8 7 6 6 5 4 4 4 4 3 2 2 2 2",
    27: "27 18 15 14 13 12 12 10 10 9 8 8 8 7 6 6 5 4 4 4 4 3 2 2 2 2",
    28: "28 18 16 14 14 12 12 11 10 10 8 8 8 8 6 6 6 5 4 4 4 4 3 2 2 2 2",
    29: "29 19 16 15 14 13 12 12 11 10 9 8 8 8 7 6 6 6 5 4 4 4 4 3 2 2 2 2",
    30: "30 20 16 16 15 14 12 12 12 11 10 9 8 8 8 7 6 6 6 5 4 4 4 4 3 2 2 2 2",
    31: "31 20 17 16 16 15 13 12 12 12 11 10 9 8 8 8 7 6 6 6 5 4 4 4 4 3 2 2 2 2",
    32: "32 21 18 16 16 16 14 13 12 12 12 10 10 8 8 8 8 6 6 6 6 5 4 4 4 4 2 2 2 2 2",
}
LONGEST_TABULATED = max(_BEST_KNOWN)
# The table's upper bounds equal those figures, except at these sizes.
_OPEN_CASES = {(32, 14): 9, (32, 18): 7}


def sphere_volume(n: int, t: int, symbol_bits: int = 1) -> int:
    """How many error patterns of n bits have at most t errors: Σ C(n, i) for single bits.

    >>> sphere_volume(15, 2)
    121
    """
    symbols = n // symbol_bits
    wrong_values = (1 << symbol_bits) - 1
    volume = 0
    of_this_weight = 1
    for weight in range(min(t, symbols) + 1):
        volume += of_this_weight
        # C(n, i + 1) is C(n, i) · (n − i) / (i + 1).
        of_this_weight = of_this_weight * (symbols - weight) // (weight + 1) * wrong_values
    return volume


def meets_hamming_bound(n: int, k: int, t: int) -> bool:
    """Whether there are syndromes enough for all patterns of up to t errors."""
    return sphere_volume(n, t) <= 1 << (n - k)


def best_known_distance(n: int, k: int) -> int:
    """Brouwer's figure, for 0 < k < n ≤ 32."""
    return int(_BEST_KNOWN[n].split()[k - 1])


def why_impossible(n: int, k: int, d: int) -> str | None:
    """A proof that no binary linear (n, k) code has distance d, or None if none is known here.

    >>> why_impossible(7, 5, 3)
    'With 2 check bits it has 4 syndromes, but the Hamming bound needs 8 for t = 1.'
    """
    if d > n:
        return f"Two words of {n} bits cannot differ in {d} places."
    r = n - k
    t = (d - 1) // 2
    if t > 0 and not meets_hamming_bound(n, k, t):
        return (
            f"With {plural(r, 'check bit')} it has {large_number(1 << r)} syndromes, but "
            f"the Hamming bound needs {large_number(sphere_volume(n, t))} for t = {t}."
        )
    reason = _broken_finer_bound(n, k, d)
    if reason is None:
        return None
    if t > 0 and d % 2 == 1:
        passed = f"{large_number(sphere_volume(n, t))} ≤ {large_number(1 << r)}"
        return f"It passes the Hamming bound ({passed}), but {reason}."
    return f"{reason[0].upper()}{reason[1:]}."


def _broken_finer_bound(n: int, k: int, d: int) -> str | None:
    """A clause that names a bound, other than Hamming's, that such a code would break."""
    # Shortening takes the same number from n and k and keeps d, so it leads into the table.
    shortened_by = max(n - LONGEST_TABULATED, 0)
    if shortened_by < k:
        size = (n - shortened_by, k - shortened_by)
        if size in _OPEN_CASES:
            most, relation = _OPEN_CASES[size], "≤"
        else:
            most, relation = best_known_distance(*size), "="
        if d > most:
            name = f"({size[0]},{size[1]})"
            lead = f"shortening it would give a {name} code, and " if shortened_by else ""
            return f"{lead}the best linear {name} code has d {relation} {most} (Brouwer's table)"
    griesmer = sum(ceil_div(d, 1 << i) for i in range(k))
    if griesmer > n:
        return f"the Griesmer bound needs n ≥ {griesmer}"
    if d % 2 == 0 and not meets_hamming_bound(n - 1, k, d // 2 - 1):
        return f"without one bit it would have d ≥ {d - 1}, and break the Hamming bound"
    return None
