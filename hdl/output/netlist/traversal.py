"""The one walk over a design's netlist, which gives the circuits that both languages print."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeVar

from amaranth.hdl import Elaboratable, Fragment, Signal
from amaranth.hdl import _nir as nir

from blockcoder.hdl.cores.networks import PINS, KeptCell, cell_kind
from blockcoder.hdl.cores.planned import OUTLINE
from blockcoder.hdl.kinds.top import Port
from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import Assign, Circuit, Declared, Instance, Pin, Process
from blockcoder.hdl.output.netlist.clocked import Clocked, array
from blockcoder.hdl.output.netlist.constants import with_named_constants
from blockcoder.hdl.output.netlist.expressions import Expressions, runs
from blockcoder.hdl.output.netlist.hierarchy import Part, Unit, sole_plan
from blockcoder.hdl.output.netlist.plans import LoweredPlan, Plan
from blockcoder.hdl.output.netlist.wires import STORAGE, Wire, Wires, doc_of
from blockcoder.hdl.planning.logic.formula import Formula
from blockcoder.model.algebra.gf2 import ones

Rendered = TypeVar("Rendered")
# Each plan's circuit and its kept cells, whose names still lack that of a file's top module.
WalkedPlans = dict[Plan, tuple[Circuit, list[Circuit]]]


def circuits_of(
    design: Elaboratable,
    name: str,
    ports: Mapping[str, Port],
    reserved: Collection[str],
    walked: WalkedPlans | None = None,
) -> list[Circuit]:
    """The top module, its parts, and the cells whose boundaries are kept.

    No signal gets a `reserved` name. Files that share `walked` share the work on their plans.
    """
    library = _Library(name, reserved, {} if walked is None else walked)
    fragment = Fragment.get(design, OUTLINE)
    top = library.circuit(sole_plan(fragment, ports) or Unit(fragment, ports))._replace(name=name)
    top = _with_port_docs(top, ports)
    return [top, *library.parts, *(library.cells[key] for key in sorted(library.cells))]


def _with_port_docs(circuit: Circuit, ports: Mapping[str, Port]) -> Circuit:
    documented = [port._replace(doc=doc_of(ports[port.name].signal)) for port in circuit.ports]
    return circuit._replace(ports=documented)


class _Library:
    """The modules that a file's top one instantiates, each of them once."""

    def __init__(self, top: str, reserved: Collection[str], walked: WalkedPlans) -> None:
        self.top, self.reserved, self._walked = top, reserved, walked
        self.parts: list[Circuit] = []
        self.cells: dict[str, Circuit] = {}
        self._variants: dict[str, list[Circuit]] = {}

    def circuit(self, inside: Unit | Plan, *, is_part: bool = False) -> Circuit:
        if isinstance(inside, Unit):
            return _Walk(inside, self, is_part=is_part).circuit()
        if inside not in self._walked:
            self._walked[inside] = self._walk_plan(inside)
        circuit, cells = self._walked[inside]
        for cell in cells:
            self.cells.setdefault(self.top + cell.name, cell._replace(name=self.top + cell.name))
        return circuit.with_modules_under(self.top) if cells else circuit

    def _walk_plan(self, plan: Plan) -> tuple[Circuit, list[Circuit]]:
        library, lowered = _Library("", self.reserved, {}), LoweredPlan(plan)
        walk = _Walk(lowered, library)
        lowered.forget_wires()
        return walk.circuit(), list(library.cells.values())

    def part(self, part: Part) -> str:
        """One word and a suffix follow the top's name, so no other design has the same."""
        place = len(self.parts)
        circuit = _with_port_docs(self.circuit(part.inside, is_part=True), part.ports)
        variants = self._variants.setdefault(part.kind, [])
        number = [*variants, circuit].index(circuit)
        name = f"{self.top}_{part.kind}{number + 1 if number else ''}_unit"
        if number == len(variants):
            variants.append(circuit)
            self.parts.insert(place, circuit._replace(name=name, title=part.title))
        return name

    def cell(self, formula: Formula) -> str:
        name = f"{self.top}_{cell_kind(formula)}"
        if name not in self.cells:
            fresh = KeptCell(formula)
            pins = {pin: Port(signal, True) for pin, signal in fresh.inputs.items()}
            unit = Unit(Fragment.get(fresh, None), {**pins, "y": Port(fresh.output, False)})
            self.cells[name] = _Walk(unit, self).circuit()._replace(name=name, is_kept=True)
        return name


class _Walk:
    def __init__(
        self, unit: Unit | LoweredPlan, library: _Library, *, is_part: bool = False
    ) -> None:
        self.library, self.is_part = library, is_part
        self.ports, self.netlist, self.kept = unit.ports, unit.netlist, unit.kept
        self.parts = unit.parts if isinstance(unit, Unit) else {}
        self.wires = Wires(self.netlist, [library.top, "unused", *library.reserved])
        self.part_names = {name: library.part(part) for name, part in self.parts.items()}
        self.port_wires: dict[str, Wire] = {}
        self._name_nets(unit.modules)

    def _name_nets(self, modules: Sequence[int]) -> None:
        wires = self.wires
        for key in (*self.ports, *self.parts):
            wires.namespace.claim(key)
        for key, port in self.ports.items():
            if port.is_input:
                self.port_wires[key] = wires.add(key, self.netlist.signals[port.signal], 0)
        outputs = {id(port.signal): key for key, port in self.ports.items() if not port.is_input}
        pins = {}
        for instance, part in self.parts.items():
            for key, port in part.ports.items():
                pins[id(port.signal)] = f"{instance}_{key}"
                if not port.is_input:
                    self._name_result(f"{instance}_{key}", port.signal)
        wires.name_signals(modules, outputs, pins, keep_registers=self.is_part)
        for index, cell in enumerate(self.netlist.cells):
            if isinstance(cell, nir.Memory):
                cell.name = wires.path(cell.module_idx, cell.name)
                wires.namespace.claim(f"{cell.name}_row")
            elif isinstance(cell, STORAGE):
                self._name_cell(index, sorted(cell.output_nets(index)), "state")
        for net in self.kept:
            self._name_cell(net.cell, [net], "term")
        for wire, _ in wires.home.values():
            if wire.name in self.ports:
                self.port_wires[wire.name] = wire

    def _name_result(self, name: str, signal: Signal) -> None:
        """A part's output drives a port if it can, else a wire of its own."""
        signals = self.netlist.signals
        nets = signals[signal]
        port = next((key for key, p in self.ports.items() if signals[p.signal] == nets), None)
        self.wires.add(port or self.wires.namespace.claim(name), nets, signal.duid)

    def _name_cell(self, index: int, nets: Sequence[nir.Net], name: str) -> None:
        unnamed = [net for net in nets if net not in self.wires.home]
        if unnamed:
            module = self.netlist.cells[index].module_idx
            self.wires.add(self.wires.path(module, name), unnamed, 1 << 62)

    def _name_temporaries(self, expressions: Expressions) -> None:
        for index in sorted(expressions.needs_name):
            cell = self.netlist.cells[index]
            every = sorted(cell.output_nets(index))
            used = [net for net in every if net in expressions.inlined]
            for nets in (used, every[: used[-1].bit + 1], every):
                if all(expressions.can_define(run) for _, run in runs(nets)):
                    break
            wire = self.wires.add(self.wires.path(cell.module_idx, "term"), nets, 1 << 62)
            if isinstance(cell, nir.Part):
                wire.width = max(cell.width, len(cell.value))

    def _release_unwritable_names(self) -> None:
        """A name on only some bits of a sum, say, cannot be driven; it becomes a plain alias."""
        expressions = Expressions(self.wires)
        for wire in dict.fromkeys(wire for wire, _ in self.wires.home.values()):
            if wire.kind == "wire" and not all(
                expressions.can_define(run) for _, run in runs(wire.nets)
            ):
                self.port_wires.pop(wire.name, None)
                for net in wire.nets:
                    del self.wires.home[net]

    def circuit(self) -> Circuit:
        self._release_unwritable_names()
        # Each pass shows which unnamed nets are used twice; name those, and render again.
        while True:
            for wire, _ in self.wires.home.values():
                wire.read_mask = 0
            expressions = Expressions(self.wires)
            circuit = self._pass(expressions)
            if not expressions.needs_name:
                wishes = self.wires.wished_constants()
                return with_named_constants(circuit, wishes, self.wires.namespace)
            self._name_temporaries(expressions)

    def _pass(self, expressions: Expressions) -> Circuit:
        """Render what the outputs need, and nothing else."""
        clocked, cells = Clocked(expressions), self.netlist.cells
        drivers: dict[Wire, list[Assign | Instance]] = {}
        reads: dict[Wire, list[Wire]] = {}
        processes: dict[int, Process] = {}
        aliases, arrays, instances = [], [], []
        pending = [wire for wire in self.port_wires.values() if wire.kind != "input"]

        def render(produce: Callable[[], Rendered]) -> Rendered:
            expressions.referenced = {}
            rendered = produce()
            pending.extend(expressions.referenced)
            return rendered

        for key, port in self.ports.items():
            if key not in self.port_wires:
                aliases += render(partial(self._alias, expressions, key, port))
        for index, cell in enumerate(cells):
            if isinstance(cell, nir.Memory):
                arrays.append(array(cell))
            elif isinstance(cell, nir.SyncWritePort):
                processes[index] = render(partial(clocked.write_port, index))
            elif isinstance(cell, nir.Instance):
                instances.append(render(partial(self._instance, expressions, cell)))
        while pending:
            wire = pending.pop()
            if wire in drivers or wire.kind == "input":
                continue
            drivers[wire] = render(partial(self._drivers, expressions, wire))
            reads[wire] = list(expressions.referenced)
            stored = {net.cell for net in wire.nets} if wire.kind == "reg" else set()
            for index in sorted(stored - processes.keys()):
                is_flip_flop = isinstance(cells[index], nir.FlipFlop)
                produce = clocked.flip_flop if is_flip_flop else clocked.read_port
                processes[index] = render(partial(produce, index))

        signals = {wire.name: self._declared(wire, drivers[wire]) for wire in _in_order(reads)}
        ports = [
            signals.get(key)
            or Declared(key, len(port.signal), "input" if port.is_input else "wire")
            for key, port in self.ports.items()
        ]
        blocks = [processes[index] for index in sorted(processes)]
        unused = sorted(self._unused([*self.port_wires.values(), *drivers]), key=lambda t: t.name)
        return Circuit("", ports, [*signals.values()], arrays, instances, blocks, aliases, unused)

    def _declared(self, wire: Wire, drivers: Sequence[Assign | Instance]) -> Declared:
        bits = [
            (cell.init >> net.bit & 1) << place
            for place, net in enumerate(wire.nets)
            if isinstance(cell := self.netlist.cells[net.cell], nir.FlipFlop)
        ]
        start = terms.constant(sum(bits), wire.width) if bits else None
        return Declared(
            wire.name, wire.width, wire.kind, wire.doc, drivers, start, wire.read_mask > 0
        )

    def _instance(self, expressions: Expressions, cell: nir.Instance) -> Instance:
        pins = []
        for key, port in self.parts[cell.type].ports.items():
            if port.is_input:
                pins.append(Pin(key, expressions.value(cell.ports_i[key])))
            else:
                wire, _ = self.wires.home[self.netlist.signals[port.signal][0]]
                expressions.referenced[wire] = None
                pins.append(Pin(key, wire.select(0, wire.width)))
        return Instance(self.part_names[cell.type], cell.type, pins)

    def _alias(self, expressions: Expressions, name: str, port: Port) -> list[Assign]:
        """An output that repeats other wires, a line for each piece unless they are short."""
        nets = self.netlist.signals[port.signal]
        pieces = list(runs(nets))
        if all(net.is_const or net in self.wires.home for net in nets):
            pieces = [(0, nets)]
        return [
            Assign(terms.select(name, len(nets), start, start + len(run)), expressions.value(run))
            for start, run in reversed(pieces)
        ]

    def _drivers(self, expressions: Expressions, wire: Wire) -> list[Assign | Instance]:
        pieces = list(runs(wire.nets)) if wire.kind == "wire" else []
        drivers: list[Assign | Instance] = []
        for start, run in reversed(pieces):
            target = wire.select(start, start + len(run) if len(pieces) > 1 else wire.width)
            cell = self.kept.get(run[0])
            if cell is None:
                drivers.append(Assign(target, expressions.definition(run)))
                continue
            pins = [Pin(PINS[i], expressions.value(nets)) for i, nets in enumerate(cell.pins)]
            noun = "lut" if len(pins) > 2 else "gate"
            name = f"{wire.name}_{noun}{start if wire.width > 1 else ''}"
            drivers.append(
                Instance(self.library.cell(cell.formula), name, [Pin("y", target), *pins])
            )
        return drivers

    def _unused(self, wires: Sequence[Wire]) -> Iterator[terms.Term]:
        for wire in dict.fromkeys(wires):
            if wire.kind == "input" or wire.name not in self.ports:
                unread = [nir.Net(2 + bit) for bit in ones((1 << wire.width) - 1 & ~wire.read_mask)]
                for _, run in runs(unread) if unread else ():
                    yield wire.select(run[0] - 2, run[-1] - 1)


def _in_order(reads: Mapping[Wire, Sequence[Wire]]) -> list[Wire]:
    """In the order of the source, but each wire after those that it reads."""
    ordered: dict[Wire, None] = {}
    entered = set()
    stack = sorted(reads, key=lambda wire: (wire.order, wire.nets[0]), reverse=True)
    while stack:
        wire = stack[-1]
        if wire in entered:
            ordered.setdefault(stack.pop())
        else:
            entered.add(wire)
            stack += [w for w in reversed(reads[wire]) if w in reads and w not in entered]
    return list(ordered)
