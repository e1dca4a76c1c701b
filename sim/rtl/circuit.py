"""A foreign module as gates, with its signals named as its author would name them."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from blockcoder.hdl.tools.slang import IDENTIFIER, elaborate
from blockcoder.hdl.tools.toolchain import warm_up
from blockcoder.model.algebra.gf2 import ones
from blockcoder.readers.shared.numbers import integer
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.netlist import Gates, Machine, Unfit
from blockcoder.sim.rtl.request import Rtl
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import Progress

Pin = tuple[str, int]
"""A port, and a place in it from its lowest bit."""

_PART = re.compile(rf"({IDENTIFIER})(?:\[(-?\d{{1,9}})(?::(-?\d{{1,9}}))?\])?")


class Signal(NamedTuple):
    """`pins` come lowest first."""

    text: str
    pins: tuple[Pin, ...]

    def shown(self, value: int) -> str:
        return f"{self.text} = {len(self.pins)}'h{value:x}"


class Circuit:
    def __init__(self, rtl: Rtl, roles: Collection[str], progress: Progress) -> None:
        if not rtl.files:
            raise Refusal("Name at least one Verilog file.")
        for role in rtl.ports.keys() - set(roles):
            raise Refusal(f"There is no role {role!r} here. Choose from {', '.join(roles)}.")
        warm_up("yosys", progress)
        self.name, module = elaborate(rtl.files, rtl.top, rtl.params, rtl.defines, rtl.includes)
        try:
            self._gates = Gates(module)
        except Unfit as cause:
            raise Refusal(f"{self.name} is no plain logic: {cause}.") from None
        if self._gates.has_loop():
            raise Refusal(f"{self.name} has a combinational loop.")
        self._indices = {}
        for name, port in module["ports"].items():
            indices = range(port.get("offset", 0), port.get("offset", 0) + len(port["bits"]))
            self._indices[name] = indices[::-1] if port.get("upto") else indices
        self._ties: dict[Pin, int] = {}
        for text, value in rtl.ties.items():
            self._tie(self.signal(text, is_input=True), value)

    def ports(self, *, is_input: bool) -> list[Signal]:
        names = (name for name in self._indices if (name in self._gates.inputs) == is_input)
        return [Signal(n, tuple((n, i) for i in range(len(self._indices[n])))) for n in names]

    def pin_name(self, pin: Pin) -> str:
        indices = self._indices[pin[0]]
        return pin[0] if len(indices) == 1 else f"{pin[0]}[{indices[pin[1]]}]"

    def signal(self, text: str, *, is_input: bool) -> Signal:
        """A port, a bit or slice of one, or a concatenation of those."""
        text, pins = "".join(text.split()), list[Pin]()
        known = [port.text for port in self.ports(is_input=is_input)]
        inner = text[1:-1].split(",") if text[:1] + text[-1:] == "{}" else [text]
        for part in reversed(inner):
            if not (match := _PART.fullmatch(part)):
                raise Refusal(f"{text!r} is no signal. Write it as din, err[0] or {{ecc,d[7:0]}}.")
            if match[1] not in known:
                way = "input" if is_input else "output"
                raise Refusal(f"{self.name} has no {way} {match[1]}. It has {', '.join(known)}.")
            indices = self._indices[match[1]]
            ends = (match[2], match[3] or match[2]) if match[2] else (indices[-1], indices[0])
            high, low = (indices.index(int(end)) if int(end) in indices else -1 for end in ends)
            if not 0 <= low <= high:
                raise Refusal(f"{part} is no part of {match[1]}[{indices[-1]}:{indices[0]}].")
            pins += [(match[1], place) for place in range(low, high + 1)]
        if len(set(pins)) < len(pins):
            raise Refusal(f"{text} names a bit twice.")
        return Signal(text, tuple(pins))

    def _tie(self, signal: Signal, text: str) -> None:
        width, plain = len(signal.pins), text.strip()
        value = integer(plain[1] if plain in ("'0", "'1") else plain)
        if value is None:
            raise Refusal(f"{text[:80]!r} is no value. Write it as 1, 0x1f or 4'b1010.")
        if value >> width:
            raise Refusal(f"{text[:80]} does not fit the {width} bits of {signal.text}.")
        value = -value if plain == "'1" else value
        self._ties |= {pin: value >> place & 1 for place, pin in enumerate(signal.pins)}

    def run(self, algebra: Algebra, inputs: Mapping[Pin, Value] = {}) -> "Run":
        for pin in inputs.keys() & self._ties.keys():
            raise Refusal(f"{self.pin_name(pin)} is tied, and has a role too. Drop one of the two.")
        tied = {pin: (level, 0) for pin, level in self._ties.items()}
        return Run(self.name, self._gates, algebra, tied | dict(inputs))


class Run:
    """The circuit on symbols. An input that is neither tied nor given may take any value."""

    def __init__(self, name: str, gates: Gates, algebra: Algebra, given: Mapping[Pin, Value]):
        self._name, self._algebra, self._machine = name, algebra, Machine(gates, algebra)
        self._machine.state |= {net: algebra.variables(1)[0] for net in gates.others}
        self._state = sum(mask for mask, _ in self._machine.state.values())
        self._open: dict[int, str] = {}
        ports = {}
        for port, width in gates.inputs.items():
            pins = ((port, place) for place in range(width))
            ports[port] = [given.get(pin) or self._open_input(port) for pin in pins]
        self._machine.apply(ports)

    def _open_input(self, port: str) -> Value:
        (value,) = self._algebra.variables(1)
        self._open[self._algebra.variable_count] = port
        return value

    def read(self, signal: Signal) -> list[Value]:
        ports = {port: self._machine.read(port) for port in dict(signal.pins)}
        return [ports[port][place] for port, place in signal.pins]

    def _support(self, signal: Signal) -> int:
        support = 0
        for value in self.read(signal):
            support |= self._algebra.support(value)
        return support

    def is_constant(self, signal: Signal) -> bool:
        return not self._support(signal)

    def open_inputs(self, signals: Sequence[Signal]) -> list[str]:
        """The open inputs that these depend on. Refuses a signal that depends on state."""
        names: dict[str, None] = {}
        for signal in signals:
            support = self._support(signal)
            if support & self._state:
                raise Refusal(
                    f"{signal.text} of {self._name} comes through a register, a latch or a black "
                    "box, so it is no function of the inputs. Turn the registers off with "
                    "--param, name the combinational part with --top, or choose ports with --port."
                )
            names |= dict.fromkeys(self._open[v] for v in ones(support) if v in self._open)
        return list(names)

    def closed(self, signal: Signal) -> list[Value]:
        """The values of a signal that must depend on no open input."""
        if names := self.open_inputs([signal]):
            raise Refusal(
                f"{signal.text} also depends on {' and '.join(names)}. Give each such input a "
                f"value, as in --tie {names[0]}=1, or add it to a --port."
            )
        return self.read(signal)


def sole_input(circuit: Circuit, outputs: Sequence[Signal], role: str) -> Signal:
    """The one input, not tied, that the outputs depend on."""
    names = circuit.run(Algebra()).open_inputs(outputs)
    if len(names) != 1:
        found = f"several inputs: {', '.join(names)}" if names else "no input that is not tied"
        raise Refusal(
            f"The outputs of {circuit.name} depend on {found}. Name the {role} with "
            f"--port {role}=SIGNAL, and give each other input a value with --tie PORT=VALUE."
        )
    return next(port for port in circuit.ports(is_input=True) if port.text == names[0])
