"""The kinds of register that the stages are made of."""

from typing import NamedTuple

from amaranth.hdl import Module, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.signals import documented

# The names of the stages' instances. The proof finds a register by its own name after one of these.
DETECTOR = "detector"
INTAKE = "intake"
SOLVER = "solver"
SEARCH = "search"
CORRECTOR = "corrector"
BUFFER = "message_buffer"
EXTRA_PARITY = "extra_parity"


def control_bit(name: str, doc: str, *, init: int = 0) -> Signal:
    """A flip-flop that a reset sets to `init`."""
    return Signal(name=name, init=init, attrs={"doc": doc})


def data_register(width: int, name: str, doc: str) -> Signal:
    """A register that needs no reset, since it is always loaded before it is used."""
    return documented(width, name, doc, reset_less=True)


def wire(m: Module, name: str, doc: str, value: Value) -> Signal:
    """Gives a value a name and a comment in the emitted files."""
    signal = documented(len(value), name, doc)
    m.d.comb += signal.eq(value)
    return signal


class Count(NamedTuple):
    """A counter from 0 to `length` − 1, before it is built into a module."""

    name: str
    length: int
    doc: str
    binary: bool = False

    def build(self, m: Module, step: Value) -> Counter:
        return Counter(m, self.name, self.length, step, binary=self.binary, doc=self.doc)
