"""The text protocol between host and board. Both sides are built from this one description.

A request is a letter, a fixed number of hex digits, and a line end. A letter always starts a new
request, so a lost or stray byte spoils one line at most. The reply is the same letter, its
fields in hex, and a line feed; or `?` for a request that makes no sense.
"""

import hashlib
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.support.numbers import ceil_div

VERSION = 1
DEFAULT_BAUD = 115_200
FASTEST_BAUD = 100_000_000
COUNTER_BITS = 24
REFUSAL = "?"


class Command(NamedTuple):
    """`takes` is the width of the argument, and `gives` that of each field of the reply."""

    letter: str
    takes: int
    gives: dict[str, int]


def digits(bits: int) -> int:
    """How many hex digits a field of this width takes."""
    return ceil_div(bits, 4)


def commands(code: Code) -> dict[str, Command]:
    counters = dict.fromkeys(("words", "corrected", "uncorrectable"), COUNTER_BITS)
    status = {**counters, "errors": 12, "failed": 1}
    return {
        "identify": Command("I", 0, {"version": 4, "n": 16, "k": 16, "identity": 48}),
        "encode": Command("M", code.k, {"codeword": code.n}),
        "decode": Command("R", code.n, {"message": code.k, "syndrome": code.r, "flags": 2}),
        "status": Command("S", 0, status),
        "next": Command("N", 0, {}),
    }


def identification(code: Code) -> dict[str, int]:
    """The fields of the reply to `I`.

    The identity is a hash of all that changes an answer: H and the corrected errors as well as G.
    """
    text = f"{code.fingerprint} {code.H.strings()} {code.information_set} {code.t} {code.patterns}"
    identity = int(hashlib.sha256(text.encode()).hexdigest()[:12], 16)
    return {"version": VERSION, "n": code.n, "k": code.k, "identity": identity}
