"""Single clocks of a serial coder, each from a state of its own, and the faults that they show.

A register that a state leaves out may hold any value. Data and keep are lists in the order of
sending, however the ports spell them. Each clock stands alone, so all use the same variables.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.axi import AXI_NAMES
from blockcoder.sim.benches.frames import unit_bits_of
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value
from blockcoder.sim.proof.claims import Claim, Counterexample, Unconfirmed
from blockcoder.sim.proof.exhaustion import evaluate
from blockcoder.sim.proof.gates import Net, Unreadable
from blockcoder.sim.proof.machine import Ports
from blockcoder.sim.proof.netlist import Netlist
from blockcoder.sim.proof.parallel import reset_inputs
from blockcoder.sim.proof.serial.ports import PlainMachine

State = dict[Net, Value]


class Offer(NamedTuple):
    """What the source does on one clock."""

    valid: Value
    data: Sequence[Value]
    keep: Sequence[Value]
    last: Value
    # The bits of in_t, lowest first, if the module has it.
    t: Sequence[Value] = ()


class Scene(NamedTuple):
    """What is being checked: in words, and as a condition on the variables.

    A fault under which `is_real` is 0 lies in a state that no word may reach.
    """

    text: str
    given: Value = ONE
    is_real: Value = ONE


class Clocks:
    def __init__(self, design: Design, netlist: Netlist, algebra: Algebra, decodes: bool) -> None:
        self.algebra = algebra
        self.netlist = netlist
        self._design = design
        self._is_axi = design.options.frames == "axi"
        self.width = self.unit_bits = design.options.serial_width
        if design.options.has_frames:
            self.unit_bits = unit_bits_of(design.code, self.width)
        self.lanes = self.width // self.unit_bits

        self._machine = machine = PlainMachine(design, netlist, algebra, decodes)
        self.any_state: State = dict(machine.state)
        machine.apply(reset_inputs(design, True))
        machine.clock()
        # The registers that a reset sets.
        self.start = {net: value for net, value in machine.state.items() if value in (ZERO, ONE)}
        (self.any_ready,) = algebra.variables(1)
        self.any_offer = self.new_offer()

        self.scene = Scene("")
        self.doubt = ""
        self._faults: dict[Value, tuple[str, Value, Ports]] = {}

    def new_offer(self) -> Offer:
        """Any offer, for a clock that follows another and so needs variables of its own."""
        valid, last = self.algebra.variables(2)
        keep = self.algebra.variables(self.lanes) if self.lanes > 1 else [ONE]
        t = self.algebra.variables(max(self._design.options.t_choices, default=0).bit_length())
        return Offer(valid, self.algebra.variables(self.width), keep, last, t)

    def new_state(self) -> State:
        """As `new_offer`, for any values in the registers."""
        return dict(zip(self.any_state, self.algebra.variables(len(self.any_state)), strict=True))

    def register(self, name: str, *, optional: bool = False) -> list[Net]:
        try:
            return self.netlist.register(name)
        except Unreadable:
            if optional:
                return []
            raise

    def port(self, name: str) -> list[Net]:
        """The nets of the port that carries a plain port's signal, if the module has it."""
        return self.netlist.ports.get(
            AXI_NAMES.get(name, "m_axis_tuser") if self._is_axi else name, []
        )

    def _in_port_order(self, bits: Sequence[Value]) -> list[Value]:
        """Turns data or keep from the order of sending to the port's, or back."""
        return list(bits if self._design.code.bit_order == "lsb" else reversed(bits))

    def run(self, state: Mapping[Net, Value], offer: Offer, ready: Value) -> None:
        """Starts a clock without a reset."""
        inputs = {
            "in_valid": [offer.valid],
            "in_data": self._in_port_order(offer.data),
            "in_keep": self._in_port_order(offer.keep),
            "in_last": [offer.last],
            "out_ready": [ready],
        }
        if offer.t:
            inputs["in_t"] = list(offer.t)
        self._machine.state = self.any_state | dict(state)
        self._machine.history.clear()
        self._machine.apply({**inputs, **reset_inputs(self._design, False)})

    def following(self, nets: Iterable[Net]) -> State:
        """What these registers hold after this clock."""
        return {net: self._machine.values([self.netlist.flip_flops[net]])[0] for net in nets}

    def read(self, name: str) -> list[Value]:
        """An output on this clock, if the module has it. Bits that widen AXI's data come last."""
        values = self._machine.read(name) if self.port(name) else []
        if name == "out_data":
            return self._in_port_order(values) + self._machine.read("out_widening")
        return self._in_port_order(values) if name == "out_keep" else values

    def sources(self, names: Iterable[str]) -> set[Net]:
        """The inputs and the registers that these outputs depend on within a clock."""
        pending = [net for name in names for net in self.port(name)]
        found = set()
        while pending:
            net = pending.pop()
            if net not in found:
                found.add(net)
                pending += self.netlist.gates.get(net, ())[1:]
        return found - self.netlist.gates.keys()

    def depends_on(self, names: Iterable[str], port: str) -> bool:
        return not self.sources(names).isdisjoint(self.port(port))

    def note(self, condition: Value, text: str) -> None:
        """Records a fault that shows wherever the condition is 1."""
        condition = self.algebra.both(self.scene.given, condition)
        if condition != ZERO:
            fault = (f"{self.scene.text}, {text}", self.scene.is_real, self._machine.history[-1])
            self._faults.setdefault(condition, fault)

    def expect(self, **wanted: Sequence[Value]) -> None:
        """Checks outputs by their plain names. Any further bits of a port must be 0."""
        for name, values in wanted.items():
            if got := self.read(name):
                filling = [ZERO] * (len(got) - len(values))
                self.note(self.algebra.differ(got, [*values, *filling]), f"{name} is wrong")

    def expect_next(self, wanted: Mapping[Net, Value], what: str) -> None:
        """Checks what registers hold after this clock."""
        got = list(self.following(wanted).values())
        self.note(self.algebra.differ(got, list(wanted.values())), f"{what} is wrong afterwards")

    def claim(self, name: str) -> Claim:
        """That none of the faults since the last claim can show."""
        algebra = self.algebra
        faults, self._faults = self._faults, {}

        def explain(setting: int) -> Counterexample:
            fault = next(fault for fault in faults if evaluate(algebra, [fault], setting))
            text, is_real, ports = faults[fault]
            if not evaluate(algebra, [is_real], setting):
                raise Unconfirmed(f"{text}, but only at a count that no word reaches")
            inputs = {name: evaluate(algebra, values, setting) for name, values in ports.items()}
            shown = ", ".join(f"{name} = {value:#x}" for name, value in inputs.items())
            return Counterexample(f"{text}, with {shown}", [inputs])

        return Claim(name, algebra.any(faults), explain, self.doubt)
