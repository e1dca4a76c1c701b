"""A design's top module, followed by its parts and the cells whose boundaries are kept."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from amaranth.hdl import Elaboratable, Fragment, Signal
from amaranth.hdl import _nir as nir

from blockcoder.hdl.cores.networks import KeptCell
from blockcoder.hdl.kinds.top import Port
from blockcoder.hdl.output.verilog import terms
from blockcoder.hdl.output.verilog.clocked import Clocked
from blockcoder.hdl.output.verilog.expressions import Expressions, runs
from blockcoder.hdl.output.verilog.hierarchy import Part, Unit
from blockcoder.hdl.output.verilog.wires import STORAGE, Wire, Wires

LINE_WIDTH = 100
LINT_OFF = "// verilator lint_save\n// verilator lint_off TIMESCALEMOD\n"
LINT_RESTORE = "// verilator lint_restore\n"


class _Body(NamedTuple):
    """The lines that drive one wire, and the wires that they read."""

    lines: list[str]
    reads: Sequence[Wire]


def file_text(design: Elaboratable, name: str, ports: Mapping[str, Port]) -> str:
    """The modules have no delays. A `timescale of ours would pass on to the files after this."""
    return f"{LINT_OFF}{module_text(design, name, ports)}{LINT_RESTORE}"


def module_text(design: Elaboratable, name: str, ports: Mapping[str, Port]) -> str:
    library = _Library(name)
    top = _Writer(Unit(Fragment.get(design, None), ports), library).text(name)
    return "\n".join([top, *library.parts, *(text for _, text in sorted(library.cells.items()))])


class _Library:
    """The modules that a file's top one instantiates, each of them once."""

    def __init__(self, top: str) -> None:
        self.top = top
        self.parts: list[str] = []
        self.cells: dict[str, str] = {}
        self._names: dict[str, dict[str, str]] = {}

    def part(self, part: Part) -> str:
        """One word and a suffix follow the top's name, so no other design has the same."""
        place = len(self.parts)
        text = _Writer(part.unit, self, is_part=True).text("@")
        known = self._names.setdefault(part.kind, {})
        if text not in known:
            known[text] = f"{self.top}_{part.kind}{len(known) + 1 if known else ''}_unit"
            self.parts.insert(place, text.replace("@", known[text], 1))
        return known[text]

    def cell(self, cell: KeptCell) -> str:
        name = f"{self.top}_{cell.kind}"
        if name not in self.cells:
            fresh = KeptCell(cell.formula)
            pins = {pin: Port(signal, True) for pin, signal in fresh.inputs.items()}
            unit = Unit(Fragment.get(fresh, None), {**pins, "y": Port(fresh.output, False)})
            self.cells[name] = f'(* keep_hierarchy = "yes" *)\n{_Writer(unit, self).text(name)}'
        return name


class _Writer:
    def __init__(self, unit: Unit, library: _Library, *, is_part: bool = False) -> None:
        self.unit, self.library, self.is_part = unit, library, is_part
        self.ports, self.netlist, prepared = unit.ports, unit.netlist, unit.design
        self.wires = Wires(self.netlist)
        self.part_names = {name: library.part(part) for name, part in unit.parts.items()}
        self.kept: dict[nir.Net, KeptCell] = {}
        self.port_wires: dict[str, Wire] = {}
        kept_paths = set()
        for fragment, info in prepared.fragments.items():
            for origin in fragment.origins or ():
                if isinstance(origin, KeptCell) and fragment is not prepared.fragment:
                    kept_paths.add(info.name)
                    self.kept[self.netlist.signals[origin.output][0]] = origin
        modules = [i for i, m in enumerate(self.netlist.modules) if m.name not in kept_paths]
        self._name_nets(modules)

    def _name_nets(self, modules: Sequence[int]) -> None:
        wires = self.wires
        for key in (self.library.top, *self.ports, *self.unit.parts):
            wires.namespace.claim(key)
        for key, port in self.ports.items():
            if port.is_input:
                self.port_wires[key] = wires.add(key, self.netlist.signals[port.signal], 0)
        outputs = {id(port.signal): key for key, port in self.ports.items() if not port.is_input}
        pins = {}
        for instance, part in self.unit.parts.items():
            for key, port in part.unit.ports.items():
                pins[id(port.signal)] = f"{instance}_{key}"
                if not port.is_input:
                    self._name_result(f"{instance}_{key}", port.signal)
        wires.name_signals(modules, outputs, pins, keep_registers=self.is_part)
        for index, cell in enumerate(self.netlist.cells):
            if isinstance(cell, nir.Memory):
                cell.name = wires.path(cell.module_idx, cell.name)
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

    def text(self, name: str) -> str:
        self._release_unwritable_names()
        # Each pass shows which unnamed nets are used twice; name those, and render again.
        while True:
            for wire, _ in self.wires.home.values():
                wire.read.clear()
            expressions = Expressions(self.wires)
            body = self._body(expressions)
            if not expressions.needs_name:
                break
            self._name_temporaries(expressions)
        lines = [f"module {name} (", *self._port_lines(), ");"]
        for line in body:
            lines += _wrap(f"  {line}") if line else [""]
        return "\n".join([*lines, "endmodule", ""])

    def _port_lines(self) -> Iterator[str]:
        ranges = {
            key: f"[{len(port.signal) - 1}:0] " * (len(port.signal) > 1)
            for key, port in self.ports.items()
        }
        column = max(map(len, ranges.values()))
        for number, (key, port) in enumerate(self.ports.items(), 1):
            stored = key in self.port_wires and self.port_wires[key].kind == "reg"
            kind = f"{'input ' if port.is_input else 'output'} {'reg ' if stored else 'wire'}"
            yield f"  {kind} {ranges[key]:>{column}}{key}{',' * (number < len(self.ports))}"

    def _body(self, expressions: Expressions) -> list[str]:
        """Render what the outputs need, and nothing else."""
        clocked = Clocked(expressions)
        bodies: dict[Wire, _Body] = {}
        blocks: dict[int, list[str]] = {}
        memories: list[str] = []
        instances: list[list[str]] = []
        pending = [wire for wire in self.port_wires.values() if wire.kind != "input"]

        def render(produce: Any) -> _Body:
            expressions.referenced = {}
            lines = produce()
            pending.extend(expressions.referenced)
            return _Body(lines, list(expressions.referenced))

        outputs = []
        for key, port in self.ports.items():
            if key not in self.port_wires:
                outputs += render(partial(self._alias, expressions, key, port)).lines
        for index, cell in enumerate(self.netlist.cells):
            if isinstance(cell, nir.Memory):
                memories += clocked.memory(index)
            elif isinstance(cell, nir.SyncWritePort):
                blocks[index] = render(partial(clocked.write_port, index)).lines
            elif isinstance(cell, nir.Instance):
                instances.append(render(partial(self._instance, expressions, cell)).lines)
        while pending:
            wire = pending.pop()
            if wire in bodies or wire.kind == "input":
                continue
            bodies[wire] = render(partial(self._driver, expressions, wire))
            cells = {net.cell for net in wire.nets} if wire.kind == "reg" else set()
            for index in sorted(cells - blocks.keys()):
                is_flip_flop = isinstance(self.netlist.cells[index], nir.FlipFlop)
                produce = clocked.flip_flop if is_flip_flop else clocked.read_port
                blocks[index] = render(partial(produce, index)).lines

        sections = [
            _commented(bodies, [wire for wire in _in_order(bodies) if wire.kind == "reg"]),
            memories,
            _commented(bodies, [wire for wire in _in_order(bodies) if wire.kind == "result"]),
            _commented(bodies, [wire for wire in _in_order(bodies) if wire.kind == "wire"]),
            *instances,
            *(blocks[index] for index in sorted(blocks)),
            outputs,
            self._unused([*self.port_wires.values(), *bodies]),
        ]
        return [line for section in sections if section for line in ["", *section]]

    def _instance(self, expressions: Expressions, cell: nir.Instance) -> list[str]:
        pins = []
        for key, port in self.unit.parts[cell.type].unit.ports.items():
            if port.is_input:
                pins.append(f"  .{key}({expressions.value(cell.ports_i[key]).text})")
            else:
                wire, _ = self.wires.home[self.netlist.signals[port.signal][0]]
                expressions.referenced[wire] = None
                pins.append(f"  .{key}({wire.name})")
        head = f"{self.part_names[cell.type]} {cell.type} ("
        return [head, *(f"{pin}," for pin in pins[:-1]), pins[-1], ");"]

    def _alias(self, expressions: Expressions, name: str, port: Port) -> list[str]:
        """An output that repeats other wires, a line for each piece unless they are short."""
        nets = self.netlist.signals[port.signal]
        pieces = list(runs(nets))
        if all(net.is_const or net in self.wires.home for net in nets):
            pieces = [(0, nets)]
        wire = Wire(name, nets, len(nets), "wire", 0)
        return [
            f"assign {wire.select(start, start + len(run))} = {expressions.value(run).text};"
            for start, run in reversed(pieces)
        ]

    def _driver(self, expressions: Expressions, wire: Wire) -> list[str]:
        kind = "reg" if wire.kind == "reg" else "wire"
        lines = [] if wire.name in self.ports else [f"{kind} {wire.range}{wire.name};"]
        if wire.kind != "wire":
            return lines
        pieces = list(runs(wire.nets))
        if len(pieces) == 1 and wire.nets[0] not in self.kept:
            head = lines[0][:-1] if lines else f"assign {wire.name}"
            return [f"{head} = {expressions.definition(wire.nets).text};"]
        for start, run in reversed(pieces):
            target = wire.select(start, start + len(run))
            cell = self.kept.get(run[0])
            if cell is None:
                lines.append(f"assign {target} = {expressions.definition(run).text};")
                continue
            pins = [
                f".{pin}({expressions.value(self.netlist.signals[signal]).text})"
                for pin, signal in cell.inputs.items()
            ]
            instance = f"{wire.name}_lut{start if wire.width > 1 else ''}"
            lines.append(f"{self.library.cell(cell)} {instance} (.y({target}), {', '.join(pins)});")
        return lines

    def _unused(self, wires: Sequence[Wire]) -> list[str]:
        spare = []
        for wire in dict.fromkeys(wires):
            if wire.kind == "input" or wire.name not in self.ports:
                unread = [nir.Net(2 + bit) for bit in range(wire.width) if bit not in wire.read]
                for _, run in runs(unread) if unread else ():
                    spare.append(terms.Term(wire.select(run[0] - 2, run[-1] - 1)))
        if not spare:
            return []
        gathered = terms.concatenate([*sorted(spare), terms.FALSE]).text
        return ["// Bits that nothing needs.", f"wire unused = &{gathered};"]


def _in_order(bodies: Mapping[Wire, _Body]) -> list[Wire]:
    """In the order of the source, but each wire after those that it reads."""
    ordered: dict[Wire, None] = {}
    entered = set()
    stack = sorted(bodies, key=lambda wire: (wire.order, wire.nets[0]), reverse=True)
    while stack:
        wire = stack[-1]
        if wire in entered:
            ordered.setdefault(stack.pop())
        else:
            entered.add(wire)
            stack += [w for w in reversed(bodies[wire].reads) if w in bodies and w not in entered]
    return list(ordered)


def _commented(bodies: Mapping[Wire, _Body], wires: Sequence[Wire]) -> list[str]:
    lines: list[str] = []
    for wire in wires:
        if wire.doc and bodies[wire].lines:
            lines += [""] * bool(lines) + [f"// {wire.doc}"]
        lines += bodies[wire].lines
    return lines


def _wrap(line: str) -> list[str]:
    if len(line) <= LINE_WIDTH:
        return [line]
    margin = " " * (len(line) - len(line.lstrip()))
    indent = margin + ("// " if line.lstrip().startswith("//") else "    ")
    return textwrap.wrap(
        line, LINE_WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
