"""Small helpers for the signals of a core."""

from amaranth.hdl import ResetSignal, Signal, Value


def documented(shape: int | range, name: str, doc: str, *, reset_less: bool = False) -> Signal:
    """A signal that carries its own comment into the emitted files."""
    return Signal(shape, name=name, attrs={"doc": doc}, reset_less=reset_less)


def unless_reset(value: Value) -> Value:
    """0 while the reset is held, even before the first clock edge has given the state a value."""
    return value & ~ResetSignal(allow_reset_less=True)
