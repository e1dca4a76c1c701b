"""Signals that carry their own comment into the emitted Verilog."""

from amaranth.hdl import Signal


def documented(shape: int | range, name: str, doc: str, *, reset_less: bool = False) -> Signal:
    return Signal(shape, name=name, attrs={"doc": doc}, reset_less=reset_less)
