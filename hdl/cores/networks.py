"""A planned network as Amaranth statements."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, reduce
from operator import and_, or_, xor
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Elaboratable, Module, Signal, Value

from blockcoder.hdl.planning.logic.formula import TRUE, Formula, nodes, substitute
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.pipeline import finished

PINS = "abcdef"


def expression(formula: Formula, value_of: Callable[[int], Value]) -> Value:
    if isinstance(formula, int):
        if formula <= TRUE:
            return Const(formula, 1)
        return ~value_of(formula >> 1) if formula & 1 else value_of(formula >> 1)
    operator, *operands = formula
    if operands[-1] == TRUE:
        return ~expression((operator, *operands[:-1]), value_of)
    values = [expression(operand, value_of) for operand in operands]
    if len(values) <= 3:
        return reduce({"^": xor, "&": and_, "|": or_}[operator], values)
    return {"^": Value.xor, "&": Value.all, "|": Value.any}[operator](Cat(values))


class KeptCell(Elaboratable):
    """One LUT or gate over nodes 1, 2, …; the emitted Verilog keeps its boundary."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        # Nameless, so that the nets keep the names that the plan gave them.
        self.inputs = {pin: Signal(name="") for pin in PINS[: max(nodes(formula))]}
        self.output = Signal(name="")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.comb += self.output.eq(Lut(self.formula, list(self.inputs.values())).value())
        return m


@cache
def cell_kind(formula: Formula) -> str:
    """`xor4`, `and3_nnp` (a letter for each pin's sign), `flip3_pn`, else a digest."""
    assert not isinstance(formula, int)
    operator, *operands = formula
    count = len(nodes(formula))

    def signs(literals: list[int]) -> str:
        return "_" * any(o & 1 for o in literals) and "_" + "".join("pn"[o & 1] for o in literals)

    inverted = operands[-1] == TRUE
    operands = operands[: len(operands) - inverted]
    if all(isinstance(operand, int) for operand in operands):
        name = {"^": "xnor" if inverted else "xor", "&": "and", "|": "or"}[operator]
        return f"{name}{count}{signs(operands)}"
    if operator == "^" and operands[1:] == [2 * count] and not inverted:
        inner, *terms = operands[0]
        if inner == "&" and all(isinstance(t, int) for t in terms) and len(terms) == count - 1:
            return f"flip{count}{signs(terms)}"
    return f"lut{count}_{hashlib.sha256(repr(formula).encode()).hexdigest()[:8]}"


class Lut(NamedTuple):
    """A cell to be kept: its formula over nodes 1, 2, …, and the values of those."""

    formula: Formula
    inputs: list[Value]

    def value(self) -> Value:
        return expression(self.formula, lambda node: self.inputs[node - 1])


def input_values(network: Network, ports: Mapping[str, Value]) -> dict[int, Value]:
    return {
        literal >> 1: ports[name][bit]
        for name, bits in network.inputs.items()
        for bit, literal in enumerate(bits)
    }


def _vector(formulas: Iterable[Any], values: Mapping[int, Value]) -> Value:
    return Cat(expression(formula, values.__getitem__) for formula in formulas)


def named_wires(network: Network, values: dict[int, Value]) -> Iterator[tuple[Signal, Value | Lut]]:
    """Each cell that gets a name, and what drives it. Every cell's value is added to `values`."""
    live = network.live()
    read = {node for index in live for node in nodes(network.nodes[index].formula or 0)}
    numbers: Counter[str] = Counter()
    docs = dict(network.docs)
    for index in live:
        node = network.nodes[index]
        if node.is_register:
            continue
        formula = node.formula or 0
        if node.kept:
            driver = _lut(_latest_first(network, formula), values)
        else:
            driver = expression(formula, values.__getitem__)
            if index not in read:
                values[index] = driver
                continue
        name = node.name
        if not name[-1].isdigit():
            name = f"{name}{numbers[node.name]}"
            numbers[node.name] += 1
        doc = docs.pop(node.name.rstrip("0123456789"), None)
        values[index] = Signal(name=name, attrs={"doc": doc} if doc else {})
        yield values[index], driver


def wire_network(
    m: Module,
    network: Network,
    ports: Mapping[str, Value],
    *,
    stages: int = 0,
    enable: Value | None = None,
) -> None:
    """Drive the network's outputs from its inputs, both found by name in `ports`."""
    network = finished(network, stages)
    values = input_values(network, ports)

    banks: defaultdict[str, list[int]] = defaultdict(list)
    for index in network.live():
        if network.nodes[index].is_register:
            banks[network.nodes[index].name].append(index)
    for bank in banks.values():
        bank.sort(key=lambda index: _origin(network, index))
    registers = {
        name: Signal(len(bank), name=name, reset_less=True) for name, bank in sorted(banks.items())
    }
    for name, bank in banks.items():
        values.update((index, registers[name][bit]) for bit, index in enumerate(bank))

    for signal, driver in named_wires(network, values):
        m.d.comb += signal.eq(_kept(m, driver) if isinstance(driver, Lut) else driver)
    for name, register in registers.items():
        with m.If(enable):
            m.d.sync += register.eq(
                _vector((network.nodes[i].formula for i in banks[name]), values)
            )
    for name, bits in network.outputs.items():
        m.d.comb += ports[name].eq(_vector(bits, values))


def _latest_first(network: Network, formula: Formula) -> Formula:
    """Yosys gives a cell's first input the LUT's fastest pin, which is worth about 2% of Fmax.

    Timed gates are in order already.
    """
    if isinstance(formula, int) or network.target.is_timed:
        return formula

    def earliness(operand: Formula) -> int:
        return -max((network.nodes[node].level for node in nodes(operand)), default=-1)

    operands = (_latest_first(network, operand) for operand in formula[1:])
    return (formula[0], *sorted(operands, key=earliness))


def _origin(network: Network, index: int) -> int:
    """The input or cell that a register delays; in this order the bits of a word stay together."""
    while network.nodes[index].is_register:
        (index,) = nodes(network.nodes[index].formula or 0) or [0]
    return index


def _lut(formula: Formula, values: Mapping[int, Value]) -> Lut:
    reads = nodes(formula)
    over_pins = substitute(formula, lambda node: 2 * (reads.index(node) + 1))
    return Lut(over_pins, [values[node] for node in reads])


def _kept(m: Module, lut: Lut) -> Value:
    m.submodules += (cell := KeptCell(lut.formula))
    m.d.comb += [pin.eq(v) for pin, v in zip(cell.inputs.values(), lut.inputs, strict=True)]
    return cell.output
