"""Running a netlist on symbols in place of bits.

A symbol is a `Value`: a Boolean function of the `Algebra`'s variables. A new variable stands for
any value. A net is a wire's number, or one of the constants "0", "1" and "x".
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate
from blockcoder.sim.proof.gates import Gates, Net

# The value of each bit of each port, lowest first.
Ports = Mapping[str, Sequence[Value]]

DEEPEST_LOGIC = 200_000


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Lets a `Machine` recurse through deep logic."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, DEEPEST_LOGIC))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Machine:
    """One clock is `apply`, any reading, and `clock`.

    It starts in any state at all. Inputs that are left out, and any X, take any value.
    """

    def __init__(self, netlist: Gates, algebra: Algebra) -> None:
        self.netlist = netlist
        self.algebra = algebra
        any_state = algebra.variables(len(netlist.flip_flops))
        self.state = dict(zip(netlist.flip_flops, any_state, strict=True))
        # The inputs of each `apply` so far.
        self.history: list[Ports] = []
        self._values: dict[Net, Value] = {}

    def apply(self, inputs: Ports) -> None:
        """Sets the inputs. An asynchronous reset acts at once."""
        ports = {}
        for name, width in self.netlist.inputs.items():
            ports[name] = inputs[name] if name in inputs else self.algebra.variables(width)
        self.history.append({name: values for name, values in ports.items() if name != "clk"})
        self._values = {"0": ZERO, "1": ONE, **self.state}
        for name, values in ports.items():
            self.feed(self.netlist.ports[name], values)
        for flip_flop, (active, value) in self.netlist.asynchronous_resets.items():
            self._values[flip_flop] = self._gate("MUX", active, value, flip_flop)

    def read(self, port: str) -> list[Value]:
        return self.values(self.netlist.ports[port])

    def values(self, nets: Sequence[Net]) -> list[Value]:
        return [self._value(net) for net in nets]

    def feed(self, nets: Sequence[Net], values: Sequence[Value]) -> None:
        """Gives values to nets that no gate drives."""
        self._values.update(zip(nets, values, strict=True))

    def clock(self) -> None:
        """A rising edge. The nets keep their values until the next `apply`."""
        self.state = {q: self._value(d) for q, d in self.netlist.flip_flops.items()}

    def _value(self, net: Net) -> Value:
        """A net's value on this clock. One that nothing drives gets a new variable."""
        value = self._values.get(net)
        if value is None:
            gate = self.netlist.gates.get(net)
            value = self._gate(*gate) if gate else self.algebra.variables(1)[0]
            # Each "x" is a value of its own.
            if not isinstance(net, str):
                self._values[net] = value
        return value

    def _gate(self, kind: str, first: Net, second: Net = None, third: Net = None) -> Value:
        """A gate's output. Where its first input settles that, the others are never looked at.

        A MUX gives `second` if `first` is 1, and else `third`.
        """
        algebra = self.algebra
        a = self._value(first)
        if kind == "BUF":
            return a
        if kind == "MUX":
            if a == ONE:
                return self._value(second)
            if a == ZERO:
                return self._value(third)
            return algebra.choose(a, self._value(second), self._value(third))
        if kind == "NOT":
            return negate(a)
        if kind == "AND":
            return ZERO if a == ZERO else algebra.both(a, self._value(second))
        if kind == "OR":
            return ONE if a == ONE else algebra.either(a, self._value(second))
        total = algebra.xor(a, self._value(second))
        return negate(total) if kind == "XNOR" else total
