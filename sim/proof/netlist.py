"""A Verilog module as Yosys reads it, run on symbols in place of bits."""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from blockcoder.hdl.output.folder import ModuleInfo
from blockcoder.hdl.tools.toolchain import ToolFailed, run_yosys
from blockcoder.hdl.tools.yosys import combinational_loop, folder_with
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate

Ports = Mapping[str, Sequence[Value]]

# No optimisation: it could settle an X, or hide a second driver.
_SCRIPT = (
    "read_verilog -sv design.v; hierarchy -check -top {top}; setattr -unset keep_hierarchy; "
    "setattr -mod -unset keep_hierarchy; proc -noopt -norom; {kept}flatten; "
    "delete t:$print t:$check; write_json words.json; insbuf; memory_collect; {arrays}; "
    "async2sync; dffunmap; simplemap; techmap; write_json net.json"
)
DEEPEST_LOGIC = 200_000
_OPERANDS = {
    "BUF": "A",
    "NOT": "A",
    "AND": "AB",
    "OR": "AB",
    "XOR": "AB",
    "XNOR": "AB",
    "MUX": "SBA",
}


class Unfit(Exception):
    """The file is no plain synchronous logic with the manifest's ports."""


class Unreadable(Exception):
    pass


class _Loop(Exception):
    pass


def _may_be_x(cell: Any) -> bool:
    """Mapping these onto gates would give a value to what Verilog leaves undefined."""
    if cell["type"] != "$shiftx":
        return cell["type"].startswith(("$div", "$mod", "$pow", "$mem"))
    value, index, result = (cell["connections"][pin] for pin in "ABY")
    greatest = sum(1 << place for place, bit in enumerate(index) if bit != "0")
    return greatest + len(result) > len(value)


class Gates:
    """A module from Yosys's JSON. `others` holds the type of whatever else drives a net."""

    def __init__(self, module: Any) -> None:
        ports = module["ports"].items()
        self.ports = {name: port["bits"] for name, port in ports}
        self.inputs = {name: len(p["bits"]) for name, p in ports if p["direction"] == "input"}
        self.gates: dict[Any, tuple[Any, ...]] = {}
        self.flip_flops: dict[Any, Any] = {}
        self.others: dict[Any, str] = {}
        self.clocks = set[Any]()
        self.cells = module["cells"]
        self._names = {n.replace(".", "_"): net["bits"] for n, net in module["netnames"].items()}
        self._names |= {name: net["bits"] for name, net in module["netnames"].items()}
        driven = {bit for name in self.inputs for bit in self.ports[name]} | {"0", "1"}
        for cell in module["cells"].values():
            kind, connections = re.sub(r"^\$_|_$", "", cell["type"]), cell["connections"]
            pins = {name: bits[0] for name, bits in connections.items() if bits}
            if kind not in (*_OPERANDS, "DFF_P"):
                ways = cell.get("port_directions", {})
                outputs = (bits for pin, bits in connections.items() if ways.get(pin) != "input")
                own = {bit: cell["type"] for bits in outputs for bit in bits}
                if ways and not driven.isdisjoint(own):
                    raise Unfit("a net has two drivers")
                driven |= own.keys() if ways else set()
                self.others |= own
                continue
            output = pins["Q" if kind == "DFF_P" else "Y"]
            if output in driven:
                raise Unfit("a net has two drivers")
            driven.add(output)
            if kind == "DFF_P":
                self.flip_flops[output] = pins["D"]
                self.clocks.add(pins["C"])
            else:
                self.gates[output] = (kind, *(pins[pin] for pin in _OPERANDS[kind]))

    def signal(self, *names: str) -> list[Any]:
        """The nets of the first of these names that exists."""
        for name in names:
            if name in self._names:
                return list(self._names[name])
        raise Unreadable(f"the proof needs the signal {names[0]}, which is missing")

    def pins(self, instance: str) -> dict[str, list[Any]]:
        return dict(self.cells[instance]["connections"])

    def is_port(self, nets: list[Any], port: str) -> bool:
        return bool(list(map(self._source, nets)) == self.ports.get(port))

    def _source(self, net: Any) -> Any:
        while self.gates.get(net, "-")[0] == "BUF":
            net = self.gates[net][1]
        return net

    def has_loop(self) -> bool:
        try:
            TopologicalSorter({net: gate[1:] for net, gate in self.gates.items()}).prepare()
        except CycleError:
            return True
        return False


class Netlist(Gates):
    """A module of one of our files. `doubt` says why the gates may not be all that it does, if so.

    `parts` holds the instances that were not flattened into it.
    """

    def __init__(self, files: Sequence[Any], name: str, has_arrays: bool, kept: Sequence[str] = ()):
        words, read = (modules[name] for modules in files)
        cells = (c for c in words["cells"].values() if not (has_arrays and "$mem" in c["type"]))
        is_doubtful = any(map(_may_be_x, cells))
        self.doubt = "a division, an array or an index out of range may give X" * is_doubtful
        super().__init__(read)
        for part in kept:
            if self.cells.get(part, {}).get("type") not in files[0]:
                raise Unreadable(f"the proof needs the instance {part}, which is missing")
        known = {"$mem_v2", *(self.cells[part]["type"] for part in kept)}
        for other in set(self.others.values()) - known:
            raise Unfit(f"it holds a {other}, which is no gate or rising-edge flip-flop")
        if self.has_loop():
            raise _Loop
        if not all(self.is_port([clock], "clk") for clock in self.clocks):
            raise Unfit("a flip-flop is not clocked by clk")
        self.parts = {part: Netlist(files, self.cells[part]["type"], False) for part in kept}
        for part, inner in self.parts.items():
            pins = self.pins(part)
            if any(len(pins.get(port, ())) != len(nets) for port, nets in inner.ports.items()):
                raise Unreadable(f"a port of the instance {part} is not connected in full")
            for port in {"clk", "rst", "rst_n"} & pins.keys():
                if not self.is_port(pins[port], port):
                    raise Unreadable(f"the instance {part} has a {port} of its own")

    @classmethod
    def read(
        cls, source: Path, module: ModuleInfo, *, has_arrays: bool = False, kept: Sequence[str] = ()
    ) -> "Netlist":
        """With `has_arrays`, a memory is left whole, and its read data stands for any value."""
        script = _SCRIPT.format(
            top=module.name,
            arrays="log" if has_arrays else "memory_map",
            kept="".join(f"setattr -set keep_hierarchy 1 {module.name}/c:{n}; " for n in kept),
        )
        try:
            with folder_with(source) as folder:
                run_yosys(script, folder)
                texts = [(folder / file).read_bytes() for file in ("words.json", "net.json")]
        except ToolFailed as failure:
            raise Unreadable(str(failure)) from None
        files = [json.loads(text)["modules"] for text in texts]
        ports = files[1][module.name]["ports"].items()
        found = {(name, p["direction"] == "input", len(p["bits"])) for name, p in ports}
        if odd := found ^ set(module.ports):
            raise Unfit(f"the port {min(odd)[0]} differs from the manifest's")
        try:
            return cls(files, module.name, has_arrays, kept)
        except _Loop:
            loop = combinational_loop(source, module.name) or "a combinational loop"
            raise Unfit(f"it has {loop}") from None

    def register(self, name: str) -> list[Any]:
        """The flip-flops of this name, lowest first."""
        bits = list(map(self._source, self._names.get(name, ["none"])))
        if not all(bit in self.flip_flops for bit in bits):
            raise Unreadable(f"the proof needs the register {name}, which is missing")
        return bits


@contextmanager
def deep_recursion() -> Iterator[None]:
    """`Machine` recurses through the logic."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, DEEPEST_LOGIC))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


class Machine:
    """Starts in any state at all. Inputs that are left out, and any X, take any value."""

    def __init__(self, netlist: Gates, algebra: Algebra) -> None:
        self.netlist, self.algebra = netlist, algebra
        self.state = dict(
            zip(netlist.flip_flops, algebra.variables(len(netlist.flip_flops)), strict=True)
        )
        self.history: list[Ports] = []
        self._values: dict[Any, Value] = {}

    def apply(self, inputs: Ports) -> None:
        widths = self.netlist.inputs
        ports = {name: inputs.get(name) or self.algebra.variables(widths[name]) for name in widths}
        self.history.append({name: values for name, values in ports.items() if name != "clk"})
        self._values = {"0": ZERO, "1": ONE, **self.state}
        for name, values in ports.items():
            self._values.update(zip(self.netlist.ports[name], values, strict=True))

    def read(self, port: str) -> list[Value]:
        return self.values(self.netlist.ports[port])

    def values(self, nets: Sequence[Any]) -> list[Value]:
        return list(map(self._value, nets))

    def feed(self, nets: Sequence[Any], values: Sequence[Value]) -> None:
        """Gives values to nets that no gate drives."""
        self._values.update(zip(nets, values, strict=True))

    def clock(self) -> None:
        self.state = {q: self._value(d) for q, d in self.netlist.flip_flops.items()}

    def _value(self, net: Any) -> Value:
        if (value := self._values.get(net)) is None:
            gate = self.netlist.gates.get(net)
            value = self._gate(*gate) if gate else self.algebra.variables(1)[0]
            if not isinstance(net, str):
                self._values[net] = value
        return value

    def _gate(self, kind: str, first: Any, second: Any = None, third: Any = None) -> Value:
        """Logic behind a closed gate is never looked at."""
        algebra, a = self.algebra, self._value(first)
        if kind in ("BUF", "NOT"):
            return negate(a) if kind == "NOT" else a
        if kind == "MUX":
            if a in (ZERO, ONE):
                return self._value(second if a == ONE else third)
            return algebra.choose(a, self._value(second), self._value(third))
        if kind == "AND":
            return a if a == ZERO else algebra.both(a, self._value(second))
        if kind == "OR":
            return a if a == ONE else algebra.either(a, self._value(second))
        total = algebra.xor(a, self._value(second))
        return negate(total) if kind == "XNOR" else total
