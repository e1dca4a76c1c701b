"""That a code corrects its bursts, by the rank of the columns of H that two of them can touch."""


def corrects_bursts(columns: list[int], length: int) -> bool:
    """Whether no two bursts of up to `length` bits of a cyclic code have the same syndrome.

    `columns` are the syndromes of single errors, in their order. Both bursts can be shifted until
    one lies in the first columns. So those must be independent of any `length` adjacent later ones.
    """
    # By its top bit: a sum of columns, and the earliest of them that is not among the first.
    basis: dict[int, tuple[int, int]] = {}
    for place, column in enumerate(columns):
        earliest = len(columns) if place < length else place
        # A sum with a column this early no longer counts.
        expired = place - length
        while earliest > expired:
            if column == 0:
                return False
            top = column.bit_length()
            other, its_earliest = basis.get(top, (0, expired))
            if its_earliest < earliest:
                basis[top] = (column, earliest)
            column ^= other
            earliest = min(earliest, its_earliest)
    return True
