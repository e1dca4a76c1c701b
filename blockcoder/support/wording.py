"""Numbers in the sentences that users read."""


def plural(count: int, noun: str) -> str:
    """
    >>> plural(1, "error"), plural(2, "error")
    ('1 error', '2 errors')
    """
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def large_number(value: int) -> str:
    """
    >>> large_number(2048), large_number(2**64), large_number(2**64 + 1)
    ('2,048', '2^64', 'over 2^64')
    """
    if value < 10**12:
        return f"{value:,}"
    power = f"2^{value.bit_length() - 1}"
    return power if value.bit_count() == 1 else f"over {power}"


def errors_text(fewest: int, most: int, symbol_bits: int = 1) -> str:
    """
    >>> errors_text(1, 1), errors_text(2, 2), errors_text(1, 3)
    ('single error', 'double error', 'error of 1 to 3 bits')
    >>> errors_text(1, 1, symbol_bits=4), errors_text(2, 3, symbol_bits=4)
    ('error in 1 symbol', 'error in 2 to 3 symbols')
    """
    if symbol_bits > 1:
        symbols = plural(most, "symbol")
        return f"error in {symbols}" if fewest == most else f"error in {fewest} to {symbols}"
    if fewest != most:
        return f"error of {fewest} to {most} bits"
    return {1: "single error", 2: "double error"}.get(most, f"error of {most} bits")
