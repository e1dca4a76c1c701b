"""A foreign module as gates, with its signals named as its author would name them.

A tied input is held at a constant. A role, such as "message", is what a signal means to the code. A
symbol is a `Value`: a Boolean function of the algebra's variables (see `sim/proof/algebra.py`).
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from blockcoder.hdl.tools.slang import IDENTIFIER, elaborate
from blockcoder.hdl.tools.toolchain import warm_up
from blockcoder.model.algebra.gf2 import all_ones, ones
from blockcoder.readers.shared.numbers import integer
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value
from blockcoder.sim.proof.netlist import Gates, Machine, Unfit
from blockcoder.sim.rtl.request import Rtl, naming_role, tying
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option
from blockcoder.support.terminal import Progress

Pin = tuple[str, int]
"""A port, and a place in it from its lowest bit."""

_INDEX = r"-?\d{1,9}"
_PART = re.compile(rf"(?P<port>{IDENTIFIER})(\[(?P<left>{_INDEX})(:(?P<right>{_INDEX}))?\])?")


class Signal(NamedTuple):
    """Some bits of the ports, as the user wrote them. `pins` come lowest first."""

    text: str
    pins: tuple[Pin, ...]

    def shown(self, value: int) -> str:
        """The signal with this value, as Verilog would write it."""
        return f"{self.text} = {len(self.pins)}'h{value:x}"


class Circuit:
    """The top module of some RTL, flattened, with the inputs that the user tied."""

    def __init__(self, rtl: Rtl, roles: Collection[str], progress: Progress) -> None:
        if not rtl.files:
            raise Refusal("Name at least one Verilog file.")
        for role in rtl.ports:
            if role not in roles:
                raise Refusal(f"There is no role {role!r} here. Choose from {', '.join(roles)}.")
        warm_up("yosys", progress)
        self.name, module = elaborate(rtl.files, rtl.top, rtl.params, rtl.defines, rtl.includes)
        try:
            self._gates = Gates(module)
        except Unfit as cause:
            raise Refusal(f"{self.name} is no plain logic: {cause}.") from None
        if self._gates.has_loop():
            raise Refusal(f"{self.name} has a combinational loop.")
        # For each port, the index that its declaration gives each bit, from the lowest bit up.
        self._indices: dict[str, range] = {}
        for name, port in module["ports"].items():
            least = port.get("offset", 0)
            indices = range(least, least + len(port["bits"]))
            self._indices[name] = indices[::-1] if port.get("upto") else indices
        self._ties: dict[Pin, int] = {}
        for text, value in rtl.ties.items():
            self._tie(self.signal(text, is_input=True), value)

    def ports(self, *, is_input: bool) -> list[Signal]:
        """The inputs or the outputs, each as a whole."""
        ports = []
        for name, indices in self._indices.items():
            if (name in self._gates.inputs) == is_input:
                ports.append(Signal(name, tuple((name, place) for place in range(len(indices)))))
        return ports

    def pin_name(self, pin: Pin) -> str:
        port, place = pin
        return self._slice_name(port, place, place)

    def _slice_name(self, port: str, low: int, high: int) -> str:
        """The name of a port's bits from place `low` to place `high`, in its declared indices."""
        indices = self._indices[port]
        if high - low + 1 == len(indices):
            return port
        if high == low:
            return f"{port}[{indices[low]}]"
        return f"{port}[{indices[high]}:{indices[low]}]"

    def outputs_outside(self, signals: Iterable[Signal]) -> list[str]:
        """The output bits that are in none of these signals, as ports and slices of ports."""
        covered = {pin for signal in signals for pin in signal.pins}
        names = []
        for port in self.ports(is_input=False):
            for is_covered, run in groupby(reversed(port.pins), covered.__contains__):
                places = [place for _, place in run]
                if not is_covered:
                    names.append(self._slice_name(port.text, places[-1], places[0]))
        return names

    def signal(self, text: str, *, is_input: bool) -> Signal:
        """A port, a bit or slice of one, or a concatenation of those."""
        text = "".join(text.split())
        is_concatenation = text.startswith("{") and text.endswith("}")
        parts = text[1:-1].split(",") if is_concatenation else [text]
        pins: list[Pin] = []
        for part in reversed(parts):
            match = _PART.fullmatch(part)
            if not match:
                raise Refusal(f"{text!r} is no signal. Write it as din, err[0] or {{ecc,d[7:0]}}.")
            pins += self._pins_of(match, is_input)
        if len(set(pins)) < len(pins):
            raise Refusal(f"{text} names a bit twice.")
        return Signal(text, tuple(pins))

    def _pins_of(self, part: re.Match[str], is_input: bool) -> list[Pin]:
        """The pins, lowest first, of the port or slice in a match of `_PART`."""
        port = part["port"]
        known = [signal.text for signal in self.ports(is_input=is_input)]
        if port not in known:
            direction = "input" if is_input else "output"
            raise Refusal(f"{self.name} has no {direction} {port}. It has {', '.join(known)}.")
        indices = self._indices[port]
        left, right = indices[-1], indices[0]
        if part["left"]:
            left = int(part["left"])
            right = int(part["right"]) if part["right"] else left
        is_inside = left in indices and right in indices
        if not is_inside or indices.index(left) < indices.index(right):
            raise Refusal(f"{part[0]} is no part of {port}[{indices[-1]}:{indices[0]}].")
        return [(port, place) for place in range(indices.index(right), indices.index(left) + 1)]

    def _tie(self, signal: Signal, text: str) -> None:
        """Holds the signal at the value that the user wrote as `text`."""
        width = len(signal.pins)
        # SystemVerilog's '0 and '1 fill a signal of any width.
        fills = {"'0": 0, "'1": all_ones(width)}
        text = text.strip()
        value = fills[text] if text in fills else integer(text)
        if value is None:
            raise Refusal(f"{text[:80]!r} is no value. Write it as 1, 0x1f or 4'b1010.")
        if value >> width:
            raise Refusal(f"{text[:80]} does not fit the {width} bits of {signal.text}.")
        for place, pin in enumerate(signal.pins):
            self._ties[pin] = (value >> place) & 1

    def run(self, algebra: Algebra, inputs: Mapping[Pin, Value] = {}) -> "Run":
        """The circuit with its ties, and with these values on other input pins."""
        for pin in inputs:
            if pin in self._ties:
                name = self.pin_name(pin)
                raise Refusal(f"{name} is tied, and has a role too. Drop one of the two.")
        tied = {pin: ONE if level else ZERO for pin, level in self._ties.items()}
        return Run(self.name, self._gates, algebra, tied | dict(inputs))


class Run:
    """The circuit on symbols. An input that is neither tied nor given is open: it has any value."""

    def __init__(self, name: str, gates: Gates, algebra: Algebra, given: Mapping[Pin, Value]):
        self._name = name
        self._algebra = algebra
        self._machine = Machine(gates, algebra)
        for net in gates.others:
            (self._machine.state[net],) = algebra.variables(1)
        # The variables that stand for the outputs of registers, latches and black boxes.
        self._state_variables = sum(mask for mask, _ in self._machine.state.values())
        # The port of each variable that stands for an open input.
        self._open_ports: dict[int, str] = {}
        ports = {}
        for port, width in gates.inputs.items():
            pins = [(port, place) for place in range(width)]
            ports[port] = [given[pin] if pin in given else self._open_input(port) for pin in pins]
        self._machine.apply(ports)

    def _open_input(self, port: str) -> Value:
        """A new variable for one bit of this port."""
        (value,) = self._algebra.variables(1)
        self._open_ports[self._algebra.variable_count] = port
        return value

    def read(self, signal: Signal) -> list[Value]:
        ports = {port: self._machine.read(port) for port in dict(signal.pins)}
        return [ports[port][place] for port, place in signal.pins]

    def _support(self, signal: Signal) -> int:
        """The variables that a signal depends on, as a mask."""
        support = 0
        for value in self.read(signal):
            support |= self._algebra.support(value)
        return support

    def is_constant(self, signal: Signal) -> bool:
        return not self._support(signal)

    def open_inputs(self, signals: Sequence[Signal]) -> list[str]:
        """The open inputs that these depend on. Refuses a signal that depends on state."""
        names = []
        for signal in signals:
            support = self._support(signal)
            if support & self._state_variables:
                params = either(command="--param", python="`params`")
                ports = either(command="--port", python="`ports`")
                raise Refusal(
                    f"{signal.text} of {self._name} comes through a register, a latch or a black "
                    f"box, so it is no function of the inputs. Turn the registers off with "
                    f"{params}, name the combinational part with {option('top')}, or choose ports "
                    f"with {ports}."
                )
            for variable in ones(support):
                if variable in self._open_ports:
                    names.append(self._open_ports[variable])
        return list(dict.fromkeys(names))

    def closed(self, signal: Signal) -> list[Value]:
        """The values of a signal that must depend on no open input."""
        if names := self.open_inputs([signal]):
            raise Refusal(
                f"{signal.text} also depends on {' and '.join(names)}. Give each such input a "
                f"value, as in {tying(names[0], '1')}, or add it to the signal of a role."
            )
        return self.read(signal)


def sole_input(circuit: Circuit, outputs: Sequence[Signal], role: str) -> Signal:
    """The one input, not tied, that the outputs depend on."""
    names = circuit.run(Algebra()).open_inputs(outputs)
    if len(names) != 1:
        found = f"several inputs: {', '.join(names)}" if names else "no input that is not tied"
        raise Refusal(
            f"The outputs of {circuit.name} depend on {found}. Name the {role} with "
            f"{naming_role(role)}, and give each other input a value with {tying()}."
        )
    return next(port for port in circuit.ports(is_input=True) if port.text == names[0])
