"""The modules of a file as Verilog text."""

from collections.abc import Iterator, Mapping, Sequence

from amaranth.hdl import Elaboratable

from blockcoder.hdl.kinds.top import Port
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
    guarded,
    indented,
    paragraphs,
    port_lines,
    wrapped,
)
from blockcoder.hdl.output.netlist.terms import Term
from blockcoder.hdl.output.netlist.traversal import circuits_of
from blockcoder.hdl.output.verilog.names import KEYWORDS

LINT_OFF = "// verilator lint_save\n// verilator lint_off TIMESCALEMOD\n"
LINT_RESTORE = "// verilator lint_restore\n"
_ENCLOSED = ("const", "signal", "select", "word", "lane", "cat")


def file_text(circuits: Sequence[Circuit], *, initial: bool = True) -> str:
    """The modules have no delays. A `timescale of ours would pass on to the files after this."""
    return LINT_OFF + "\n".join(_module(circuit, initial) for circuit in circuits) + LINT_RESTORE


def module_text(design: Elaboratable, name: str, ports: Mapping[str, Port]) -> str:
    return "\n".join(_module(one, True) for one in circuits_of(design, name, ports, KEYWORDS))


def _constant(value: int, width: int) -> str:
    if width == 1:
        return f"1'b{value}"
    return f"{width}'d{value}" if value < 1024 else f"{width}'h{value:x}"


def _bits(term: Term) -> str:
    if term.operator in ("signal", "word"):
        return ""
    return f"[{term.number + term.width - 1}{f':{term.number}' * (term.width > 1)}]"


def _operand(term: Term) -> str:
    return _text(term) if term.operator in (*_ENCLOSED, "~") else f"({_text(term)})"


def _text(term: Term) -> str:
    operator, operands = term.operator, term.operands
    if operator in ("signal", "select"):
        return term.name + _bits(term)
    if operator == "const":
        return _constant(term.number, term.width)
    if operator in ("word", "lane"):
        return f"{term.name}[{_text(operands[0])}]{_bits(term)}"
    if terms.is_repetition(term):
        return f"{{{len(operands)}{{{_text(operands[0])}}}}}"
    if operator == "cat":
        return "{" + ", ".join(map(_text, reversed(operands))) + "}"
    if operator == "?":
        rest = _text(operands[2]) if operands[2].operator == "?" else _operand(operands[2])
        return f"{_operand(operands[0])} ? {_operand(operands[1])} : {rest}"
    if len(operands) == 1:
        sign, inner = "-" if operator == "neg" else operator[-1], _text(operands[0])
        return sign + (inner if operands[0].operator in _ENCLOSED else f"({inner})")
    if operator[0] == "s":
        return f" {operator[1:]} ".join(f"$signed({_text(side)})" for side in operands)
    return f" {operator.lstrip('u')} ".join(map(_operand, operands))


def _range(width: int) -> str:
    return f"[{width - 1}:0] " * (width > 1)


def _statements(statements: Sequence[Statement]) -> list[str]:
    lines = []
    for statement in statements:
        if isinstance(statement, Assign):
            lines.append(f"{_text(statement.target)} <= {_text(statement.value)};")
            continue
        for number, (condition, body) in enumerate(statement.branches):
            words = ["else"] * (number > 0) + [f"if ({_text(condition)})"] * (
                condition != terms.TRUE
            )
            lines += _block(" ".join(words), _statements(body), isinstance(body[0], If))
    return lines


def _block(head: str, body: Sequence[str], needs_end: bool = False) -> list[str]:
    if len(body) == 1 and not needs_end:
        return [f"{head} {body[0]}"]
    return [f"{head} begin", *indented(body), "end"]


def _always(process: Process, initial: bool) -> list[str]:
    events = f"{process.edge}edge {_text(process.clock)}"
    body = _statements(process.body)
    if reset := process.reset:
        is_low = reset.operator == "~"
        events += (
            f" or negedge {_text(reset.operands[0])}" if is_low else f" or posedge {_text(reset)}"
        )
        body = _statements(guarded(reset, process.start, process.body))
        body[0] = body[0].replace("~", "!", is_low)
    lines = [f"initial {_text(target)} = {_text(value)};" for target, value in process.start]
    return lines * initial + _block(f"always @({events})", body) * bool(body)


def _array(array: Array) -> list[str]:
    name, width = array.name, array.width
    hints = "".join(f'(* {key} = "{value}" *) ' for key, value in array.attributes.items())
    lines = [f"{hints}reg [{width - 1}:0] {name} [0:{array.depth - 1}];"]
    if array.usual is None:
        return lines
    row = f"{name}_row"
    loop = f"for ({row} = 0; {row} < {array.depth}; {row} = {row} + 1)"
    contents = [f"{loop} {name}[{row}] = {_constant(array.usual, width)};"]
    contents += [
        f"{name}[{at}] = {_constant(word, width)};" for at, word in array.exceptions.items()
    ]
    return [*lines, f"integer {row};", *_block("initial", contents, True)]


def _pins(instance: Instance) -> list[str]:
    return [f".{pin.name}({_text(pin.value)})" for pin in instance.pins]


def _listed(head: str, entries: Sequence[str]) -> list[str]:
    return [f"{head} (", *(f"  {entry}," for entry in entries[:-1]), f"  {entries[-1]}", ");"]


def _driver(driver: Assign | Instance) -> str:
    if isinstance(driver, Instance):
        return f"{driver.module} {driver.name} ({', '.join(_pins(driver))});"
    return f"assign {_text(driver.target)} = {_text(driver.value)};"


def _signal(signal: Declared, is_port: bool) -> list[str]:
    head = f"{'reg' if signal.kind == 'reg' else 'wire'} {_range(signal.width)}{signal.name}"
    match signal.drivers:
        case [Assign(_, value)] if not is_port:
            return [f"{head} = {_text(value)};"]
    return [f"{head};"] * (not is_port) + list(map(_driver, signal.drivers))


def _localparams(signal: Declared, initial: bool) -> list[str]:
    return [
        f"localparam [{signal.width - 1}:0] {name} = {_constant(value, signal.width)};"
        for name, value, _ in signal.constants_in_use(initial)
    ]


def _ports(ports: Sequence[Declared]) -> Iterator[tuple[str, str]]:
    column = max(len(_range(port.width)) for port in ports)
    for port in ports:
        kind = {"input": "input  wire", "reg": "output reg "}.get(port.kind, "output wire")
        yield f"{kind} {_range(port.width):>{column}}{port.name}", port.doc


def _module(circuit: Circuit, initial: bool) -> str:
    ports = {port.name for port in circuit.ports}

    def signals(kind: str) -> list[str]:
        entries = [
            (signal.doc, _localparams(signal, initial) + _signal(signal, signal.name in ports))
            for signal in circuit.of_kind(kind)
        ]
        return commented(entries, "//")

    unused = _text(terms.concatenate([*circuit.unused, terms.FALSE]))
    body = paragraphs(
        *(_localparams(port, initial) for port in circuit.ports if port.kind == "input"),
        signals("reg"),
        [line for array in circuit.arrays for line in _array(array)],
        signals("result"),
        signals("wire"),
        *(_listed(f"{part.module} {part.name}", _pins(part)) for part in circuit.instances),
        *(_always(process, initial) for process in circuit.processes),
        list(map(_driver, circuit.aliases)),
        ["// Bits that nothing needs.", f"wire unused = &{unused};"] * bool(circuit.unused),
    )
    head = [f"// {circuit.title}"] * bool(circuit.title)
    head += ['(* keep_hierarchy = "yes" *)'] * circuit.is_kept
    head += [f"module {circuit.name} ("]
    head += [*indented(port_lines(list(_ports(circuit.ports)), ",", "//")), ");"]
    return wrapped([*head, *indented(body), "endmodule"], "//")
