"""Small helpers for the signals of a core."""

from collections.abc import Sequence
from itertools import groupby

from amaranth.hdl import Cat, Const, Mux, ResetSignal, Signal, Value

from blockcoder.hdl.planning.logic.target import Target


def documented(shape: int | range, name: str, doc: str, *, reset_less: bool = False) -> Signal:
    """A signal that carries its own comment into the emitted files."""
    return Signal(shape, name=name, attrs={"doc": doc}, reset_less=reset_less)


def unless_reset(value: Value) -> Value:
    """0 while the reset is held, even before the first clock edge has given the state a value."""
    return value & ~ResetSignal(allow_reset_less=True)


def toggled(value: Value, constant: int) -> Value:
    return value ^ Const(constant, len(value)) if constant else value


def masked(beat: Value, lanes: Sequence[Value]) -> Value:
    """With zeros in each lane whose condition is 0. The first lane is at the top."""
    size, parts, end = len(beat) // len(lanes), [], len(beat)
    for _, run in groupby(lanes, repr):
        condition, *rest = run
        part = beat[end - size * (len(rest) + 1) : end]
        end -= len(part)
        is_fixed = isinstance(condition, Const)
        parts.append(
            (part if condition.value else Const(0, len(part)))
            if is_fixed
            else Mux(condition, part, 0)
        )
    return Cat(reversed(parts))


def block_ram_hints(target: Target) -> dict[str, int]:
    """For a memory in which no word is read as it is written: it needs no logic for that."""
    return {"no_rw_check": 1} if target.keeps else {}
