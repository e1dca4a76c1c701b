"""Messages and their check bits for the long named codes."""

import tomllib
from pathlib import Path

LONG_VECTORS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())


def long_pairs(name, code):
    """(message, codeword), as ints."""
    size = 8 if code.symbol_bits == 1 else code.symbol_bits
    counting = int("".join(f"{i % 2**size:0{size}b}" for i in range(code.k // size)), 2)
    messages = {"counting": counting, "zeros": 0, "ones": (1 << code.k) - 1, "last_bit": 1}
    for key, checks in LONG_VECTORS[name].items():
        yield messages[key], messages[key] << code.r | int(checks, 16) >> 4 * len(checks) - code.r
