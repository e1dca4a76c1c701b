"""Names in place of the numbers that a signal is compared with, assigned or reset to.

A core asks for them with `name_constants` from hdl/cores/signals.py.

A `Term` is an expression, and terms.py lists its operators. `is_logic` is false for a use that is
only an initial value, which a file without initial values leaves out.
"""

from collections.abc import Mapping, Sequence

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import (
    Assign,
    Circuit,
    Constant,
    Declared,
    If,
    Instance,
    Pin,
    Process,
    Statement,
)
from blockcoder.hdl.output.netlist.namespace import Namespace
from blockcoder.hdl.output.netlist.terms import COMPARISONS, Term

# For each signal, by its printed name: the name that its core wishes for each value.
Wishes = Mapping[str, Mapping[int, str]]


def with_named_constants(circuit: Circuit, wishes: Wishes, namespace: Namespace) -> Circuit:
    """The same circuit, where each signal declares the constants that are used with it."""
    if not wishes:
        return circuit
    namer = _Namer(wishes, namespace)
    signals = [namer.signal(signal) for signal in circuit.signals]
    circuit = circuit._replace(
        instances=[namer.instance(instance) for instance in circuit.instances],
        processes=[namer.process(process) for process in circuit.processes],
        aliases=[namer.assign(alias) for alias in circuit.aliases],
    )
    # Only now is it known which constants are used.
    return circuit._replace(
        ports=[namer.with_declarations(port) for port in circuit.ports],
        signals=[namer.with_declarations(signal) for signal in signals],
    )


class _Namer:
    """Rewrites the pieces of one circuit, and notes the constants that it has put in."""

    def __init__(self, wishes: Wishes, namespace: Namespace) -> None:
        self._wishes = wishes
        self._namespace = namespace
        self._names: dict[tuple[str, int], str] = {}
        self._used_by_logic: set[str] = set()

    def with_declarations(self, signal: Declared) -> Declared:
        """The signal, with those of its constants that were put in so far."""
        constants = []
        for value in self._wishes.get(signal.name, {}):
            name = self._names.get((signal.name, value))
            if name is not None:
                constants.append(Constant(name, value, name in self._used_by_logic))
        return signal._replace(constants=constants)

    def signal(self, signal: Declared) -> Declared:
        drivers = [
            self.assign(driver) if isinstance(driver, Assign) else self.instance(driver)
            for driver in signal.drivers
        ]
        start = signal.start
        if start is not None:
            whole = terms.select(signal.name, signal.width, 0, signal.width)
            start = self._value_of(whole, start, is_logic=False)
        return signal._replace(drivers=drivers, start=start)

    def instance(self, instance: Instance) -> Instance:
        return instance._replace(
            pins=[Pin(pin.name, self._term(pin.value)) for pin in instance.pins]
        )

    def process(self, process: Process) -> Process:
        is_reset = process.reset is not None
        start = [self.assign(assign, is_logic=is_reset) for assign in process.start]
        return process._replace(body=self._statements(process.body), start=start)

    def assign(self, assign: Assign, *, is_logic: bool = True) -> Assign:
        value = self._value_of(assign.target, self._term(assign.value), is_logic=is_logic)
        return Assign(assign.target, value)

    def _statements(self, statements: Sequence[Statement]) -> list[Statement]:
        named: list[Statement] = []
        for statement in statements:
            if isinstance(statement, Assign):
                named.append(self.assign(statement))
            else:
                branches = [
                    (self._term(condition), self._statements(body))
                    for condition, body in statement.branches
                ]
                named.append(If(branches))
        return named

    def _term(self, term: Term) -> Term:
        """The term, with names in every comparison inside it."""
        operands = tuple(self._term(operand) for operand in term.operands)
        if term.operator in COMPARISONS:
            left, right = operands
            operands = (self._value_of(right, left), self._value_of(left, right))
        return term._replace(operands=operands)

    def _value_of(self, signal: Term, value: Term, *, is_logic: bool = True) -> Term:
        """`value`, by its name if it is one of the constants of `signal`."""
        if signal.operator != "signal" or signal.name not in self._wishes:
            return value
        if value.operator == "?":
            condition, *choices = value.operands
            named = [self._value_of(signal, choice, is_logic=is_logic) for choice in choices]
            return value._replace(operands=(condition, *named))
        if value.operator != "const" or value.number not in self._wishes[signal.name]:
            return value
        key = (signal.name, value.number)
        if key not in self._names:
            wish = self._wishes[signal.name][value.number]
            self._names[key] = self._namespace.claim(
                wish, f"{wish}_VALUE", f"{signal.name.upper()}_{wish}"
            )
        if is_logic:
            self._used_by_logic.add(self._names[key])
        return terms.select(self._names[key], value.width, 0, value.width)
