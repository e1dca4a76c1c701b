"""The kinds of register that the stages are made of."""

from typing import NamedTuple

from amaranth.hdl import Const, Module, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.signals import documented

# The names of the stages' instances. The proof finds a register by its own name after one of these.
DETECTOR = "detector"
INTAKE = "intake"
SPLITTER = "splitter"
ALIGNER = "aligner"
SOLVER = "solver"
COLLECTOR = "collector"
SEARCH = "search"
CORRECTOR = "corrector"
BUFFER = "message_buffer"
EXTRA_PARITY = "extra_parity"


def data_register(width: int, name: str, doc: str) -> Signal:
    """A register that needs no reset, since it is always loaded before it is used."""
    return documented(width, name, doc, reset_less=True)


class Count(NamedTuple):
    """A counter from 0 to `length` − 1, before it is built into a module."""

    name: str
    length: int
    doc: str
    binary: bool = False

    def build(self, m: Module, step: Value, restart: Value | None = None) -> Counter:
        return Counter(
            m, self.name, self.length, step, binary=self.binary, restart=restart, doc=self.doc
        )


class Pause:
    """A wait of so many clocks, which may be none. `what` is a sentence without its full stop."""

    def __init__(self, what: str, clocks: int) -> None:
        self.clocks = clocks
        self.pausing = documented(1, "pausing", f"{what}, so that the solver keeps up.")
        self.count = Count("pause_clock", max(clocks, 1), "The clock within the pause.")

    def build(self, m: Module, start: Value) -> Value:
        """Returns a bit that is 1 on the clocks after `start`."""
        if not self.clocks:
            return Const(0)
        last = self.count.build(m, self.pausing).last
        m.d.sync += self.pausing.eq(start | (self.pausing & ~last))
        return self.pausing
