"""What every way of decoding takes and gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.code import Code


class Job(NamedTuple):
    """`word` is the received word less the offset. `wanted` lists the bits to be corrected.

    `odd` is the parity of `word`, where that was summed beside the syndrome.
    """

    code: Code
    network: Network
    word: Sequence[int]
    syndrome: Sequence[int]
    wanted: Sequence[int]
    fast_flags: bool
    odd: int | None


class Correction(NamedTuple):
    """Literals: each wanted bit of `word` after correction, and the two flags."""

    bits: Sequence[int]
    corrected: int
    uncorrectable: int


class Method(NamedTuple):
    """`cost` is a quick estimate of the logic in gates, or None if the method cannot do a code."""

    name: str
    cost: Callable[[Code], int | None]
    build: Callable[[Job], Correction]
