"""The modules of a file as VHDL entities."""

from collections.abc import Iterator, Sequence

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import (
    Array,
    Assign,
    Circuit,
    Declared,
    If,
    Instance,
    Process,
    Statement,
    commented,
    indented,
    paragraphs,
    port_lines,
    wrapped,
)
from blockcoder.hdl.output.vhdl.expressions import FUNCTIONS, Spelling, type_of
from blockcoder.hdl.output.vhdl.names import Names

CONTEXT = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;"]


def file_text(circuits: Sequence[Circuit], *, initial: bool = True) -> str:
    """An entity must come before its first use, so the top one is the last."""
    return "\n".join(_Entity(circuit, initial).text() for circuit in _users_last(circuits))


def _users_last(circuits: Sequence[Circuit]) -> list[Circuit]:
    by_name = {circuit.name: circuit for circuit in circuits}
    ordered = {circuit.name: circuit for circuit in circuits if circuit.is_kept}

    def visit(circuit: Circuit) -> None:
        for instance in circuit.instances:
            visit(by_name[instance.module])
        ordered.setdefault(circuit.name, circuit)

    visit(circuits[0])
    return list(ordered.values())


def _conditions(body: Sequence[Statement]) -> object:
    """What decides whether the statements run, without what they assign."""
    if all(isinstance(statement, Assign) for statement in body):
        return ()
    return tuple(
        tuple((test, _conditions(inner)) for test, inner in s.branches) if isinstance(s, If) else ()
        for s in body
    )


def _merged(bodies: Sequence[Sequence[Statement]]) -> list[Statement]:
    """One body for several that have the same conditions."""
    if not _conditions(bodies[0]):
        return [statement for body in bodies for statement in body]
    merged: list[Statement] = []
    for alike in zip(*bodies, strict=True):
        chains = [statement.branches for statement in alike if isinstance(statement, If)]
        branches = [(b[0][0], _merged([body for _, body in b])) for b in zip(*chains, strict=True)]
        merged += [If(branches)] if chains else alike
    return merged


def _shared(processes: Sequence[Process]) -> Iterator[Process]:
    """A process takes many lines, so registers that change under the same conditions share one."""
    groups: dict[object, list[Process]] = {}
    for number, process in enumerate(processes):
        key = (process.clock, process.edge, process.reset, _conditions(process.body))
        groups.setdefault(key if process.start else number, []).append(process)
    for group in groups.values():
        start = [assign for process in group for assign in process.start]
        yield group[0]._replace(body=_merged([process.body for process in group]), start=start)


def _listed(head: str, entries: Sequence[str], separator: str) -> list[str]:
    return [f"{head} (", *(f"  {e}{separator}" for e in entries[:-1]), f"  {entries[-1]}", ");"]


class _Entity:
    def __init__(self, circuit: Circuit, initial: bool) -> None:
        self.circuit, self.initial = circuit, initial
        self.names = Names(signal.name for signal in (*circuit.ports, *circuit.signals))
        self.ports = {port.name: self.names[port.name] for port in circuit.ports}
        # VHDL-93 cannot read an output, so such a one repeats a signal.
        self.repeated = [
            port.name
            for port in circuit.ports
            if port.kind == "reg" or (port.kind != "input" and port.is_read)
        ]
        for name in self.repeated:
            self.names.redirect(name, f"{name}_i")
        self.spelling = Spelling(self.names)
        self.pin_signals: list[str] = []

    def text(self) -> str:
        circuit, name = self.circuit, self.circuit.name
        wires = [
            (wire.doc, [line for driver in wire.drivers for line in self._driver(driver)])
            for wire in circuit.of_kind("wire")
        ]
        outputs = [line for alias in circuit.aliases for line in self._driver(alias)]
        outputs += [f"{self.ports[port]} <= {self.names[port]};" for port in self.repeated]
        body = paragraphs(
            commented(wires, "--"),
            *(self._instance(instance, is_part=True) for instance in circuit.instances),
            *map(self._process, _shared(circuit.processes)),
            outputs,
        )
        column = max(map(len, self.ports.values()))
        ports = [
            (
                f"{self.ports[p.name]:<{column}} : {'in ' if p.kind == 'input' else 'out'} "
                + type_of(p.width),
                p.doc,
            )
            for p in circuit.ports
        ]
        lines = [
            *CONTEXT,
            "",
            *[f"-- {circuit.title}"] * bool(circuit.title),
            f"entity {name} is",
            *indented(["port (", *indented(port_lines(ports, ";", "--")), ");"]),
            f"end entity {name};",
            "",
            f"architecture rtl of {name} is",
            *indented(self._declarations()[1:]),
            "begin",
            *indented(body[1:]),
            "end architecture rtl;",
        ]
        return wrapped(lines, "--")

    def _declarations(self) -> list[str]:
        circuit = self.circuit
        inside = [s for s in circuit.signals if s.name not in self.ports or s.name in self.repeated]
        registers, results, wires = (
            [
                (signal.doc, [*self._constants(signal), self._signal(signal)])
                for signal in inside
                if signal.kind == kind
            ]
            for kind in ("reg", "result", "wire")
        )
        hints = {key for array in circuit.arrays for key in array.attributes}
        hints |= {"keep_hierarchy"} if circuit.is_kept else set()
        attributes = [f"attribute {key} : string;" for key in sorted(hints)]
        attributes += ['attribute keep_hierarchy of rtl : architecture is "yes";'] * circuit.is_kept
        return paragraphs(
            *(
                text.split("\n")
                for key, text in FUNCTIONS.items()
                if key in self.spelling.functions
            ),
            attributes,
            *(self._constants(port) for port in circuit.ports if port.name not in self.repeated),
            commented(registers, "--"),
            *map(self._array, circuit.arrays),
            commented(results, "--"),
            [line for _, lines in wires for line in lines] + self.pin_signals,
        )

    def _signal(self, signal: Declared) -> str:
        head = f"signal {self.names[signal.name]} : {type_of(signal.width)}"
        if signal.start is None or not self.initial:
            return f"{head};"
        return f"{head} := {self.spelling.assigned(signal.start)};"

    def _constants(self, signal: Declared) -> list[str]:
        kind = type_of(signal.width)
        return [
            f"constant {self.names[name]} : {kind} := {self._constant(value, signal.width)};"
            for name, value, _ in signal.constants_in_use(self.initial)
        ]

    def _constant(self, value: int, width: int) -> str:
        return self.spelling.assigned(terms.constant(value, width))

    def _array(self, array: Array) -> list[str]:
        name, kind = self.names[array.name], self.names.fresh(f"{array.name}_type")
        lines = [f"type {kind} is array (0 to {array.depth - 1}) of {type_of(array.width)};"]
        if array.usual is None:
            lines.append(f"signal {name} : {kind};")
        else:
            rows = [*array.exceptions.items(), ("others", array.usual)]
            words = [f"{row} => {self._constant(word, array.width)}" for row, word in rows]
            lines += _listed(f"signal {name} : {kind} :=", words, ",")
        hints = array.attributes.items()
        return lines + [f'attribute {key} of {name} : signal is "{hint}";' for key, hint in hints]

    def _driver(self, driver: Assign | Instance) -> list[str]:
        if isinstance(driver, Instance):
            return self._instance(driver, is_part=False)
        return [
            f"{self.spelling.value(driver.target)} <= {self.spelling.concurrent(driver.value)};"
        ]

    def _instance(self, instance: Instance, *, is_part: bool) -> list[str]:
        """VHDL-93 takes no expression in a port map, so each of those gets a signal."""
        formals = Names(pin.name for pin in instance.pins)
        lines, pins = [], []
        for name, value in instance.pins:
            if value.operator in ("signal", "select", "const"):
                actual = self.spelling.value(value)
            else:
                actual = self.names.fresh(f"{instance.name}_{name}")
                self.pin_signals.append(f"signal {actual} : {type_of(value.width)};")
                lines.append(f"{actual} <= {self.spelling.concurrent(value)};")
            pins.append(f"{formals[name]} => {actual}")
        head = f"{self.names[instance.name]} : entity work.{instance.module} port map"
        return lines + (_listed(head, pins, ",") if is_part else [f"{head} ({', '.join(pins)});"])

    def _statements(self, statements: Sequence[Statement]) -> list[str]:
        lines, spelling = [], self.spelling
        for statement in statements:
            if isinstance(statement, Assign):
                lines.append(
                    f"{spelling.value(statement.target)} <= {spelling.assigned(statement.value)};"
                )
                continue
            for number, (condition, body) in enumerate(statement.branches):
                test = f"{'elsif' if number else 'if'} {spelling.condition(condition)} then"
                lines += [
                    "else" if condition == terms.TRUE else test,
                    *indented(self._statements(body)),
                ]
            lines.append("end if;")
        return lines

    def _process(self, process: Process) -> list[str]:
        if not (process.body or process.reset):
            return []
        events = self.spelling.value(process.clock)
        edge = f"if {'rising' if process.edge == 'pos' else 'falling'}_edge({events}) then"
        head = [edge]
        if reset := process.reset:
            events += (
                f", {self.spelling.value(reset.operands[0] if reset.operator == '~' else reset)}"
            )
            start = indented(self._statements(process.start))
            head = [f"if {self.spelling.condition(reset)} then", *start, f"els{edge}"]
        lines = [*head, *indented(self._statements(process.body)), "end if;"]
        return [f"process ({events})", "begin", *indented(lines), "end process;"]
