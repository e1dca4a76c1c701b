"""Numbers in the sentences that users read."""


def plural(count: int, noun: str) -> str:
    """
    >>> plural(1, "error"), plural(2, "error")
    ('1 error', '2 errors')
    """
    return f"{count} {noun}{'s' * (count != 1)}"


def large_number(value: int) -> str:
    """
    >>> large_number(2048), large_number(2**64), large_number(2**64 + 1)
    ('2,048', '2^64', 'over 2^64')
    """
    if value < 10**12:
        return f"{value:,}"
    return f"{'over ' * (value.bit_count() > 1)}2^{value.bit_length() - 1}"
