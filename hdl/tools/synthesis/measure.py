"""Measuring one Verilog module in one flow."""

import json
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from blockcoder.hdl.tools.synthesis.flows import Flow
from blockcoder.hdl.tools.toolchain import ToolFailed, run_tool, run_yosys
from blockcoder.hdl.tools.yosys import FLATTEN, folder_with

HARNESS = "blockcoder_harness"


class _Figures(NamedTuple):
    module: str
    flow: str
    cells: int
    flip_flops: int
    block_rams: int
    levels: int
    fmax_mhz: float | None = None
    note: str = ""


class Step(NamedTuple):
    """A signal reaches `pin` after `ns`. At a port, `cell` is "in" or "out"."""

    pin: str
    cell: str
    ns: float


_ON_LIBRARY = ("library", "driver", "load_pf", "area", "usage", "ns")


class Measurement(_Figures):
    """`cells` and `levels` count the flow's LUTs or gates. `note` explains a missing Fmax or ns.

    `lut_rams` counts the cells of distributed RAM, and `others` all remaining cells by their type.
    Those from `library` on are for standard cells. None of these is an item of the tuple, which
    programs unpack.
    """

    lut_rams = 0
    others: Mapping[str, int] = MappingProxyType({})
    library: str | None = None
    driver: str | None = None
    load_pf: float | None = None
    area: float | None = None
    usage: Mapping[str, int] | None = None
    ns: float | None = None
    path: tuple[Step, ...] = ()

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Measurement":
        """The inverse of `to_json`."""
        result = cls(*(entry[field] for field in cls._fields if field in entry))
        result.lut_rams, result.others = entry.get("lut_rams", 0), entry.get("others", {})
        vars(result).update({name: entry.get(name) for name in _ON_LIBRARY})
        result.path = tuple(Step(**step) for step in entry.get("path", ()))
        return result

    def to_json(self) -> dict[str, Any]:
        """Every figure by its name."""
        entry = self._asdict() | {"lut_rams": self.lut_rams, "others": dict(self.others)}
        if self.library is not None:
            entry |= {name: getattr(self, name) for name in _ON_LIBRARY}
            entry["path"] = [step._asdict() for step in self.path]
        return entry


def _netlist(folder: Path, files: str, top: str, script: str) -> Any:
    steps = f"read_verilog -sv {files}; {script.format(top=top)}; {FLATTEN}; opt_clean"
    run_yosys(f"{steps}; write_json net.json", folder)
    return json.loads((folder / "net.json").read_bytes())["modules"][top]


def _pins(cell: Mapping[str, Any], direction: str) -> Iterator[Any]:
    for port, bits in cell["connections"].items():
        if cell.get("port_directions", {}).get(port) == direction:
            yield from bits


def count_cells(netlist: Any, top: str, flow: Flow) -> dict[str, Any]:
    cells = [cell for cell in netlist["cells"].values() if cell["type"] != "$scopeinfo"]

    def among(pattern: str) -> set[int]:
        return {i for i, cell in enumerate(cells) if re.fullmatch(pattern, cell["type"])}

    logic, flip_flops, rams = among(flow.logic), among(flow.flip_flop), among(flow.block_ram)
    lut_rams = among(r"RAM\d\w+|TRELLIS_DPR\w+")
    state = flip_flops | rams | lut_rams
    combinational = [i for i in range(len(cells)) if i not in state]
    driver = {bit: i for i in combinational for bit in _pins(cells[i], "output")}
    reads = {i: {driver[b] for b in _pins(cells[i], "input") if b in driver} for i in combinational}
    level: dict[int, int] = {}
    try:
        order = list(TopologicalSorter(reads).static_order())
    except CycleError:
        raise ToolFailed(
            "synthesis", f"ERROR: {top} has a latch or a combinational loop."
        ) from None
    for i in order:
        level[i] = (i in logic) + max((level[source] for source in reads[i]), default=0)
    # An ECP5 carry cell takes two LUTs.
    size = len(logic) + len(among("CCU2C"))
    others = Counter(cells[i]["type"] for i in combinational if i not in logic)
    figures = _Figures(top, flow.name, size, len(flip_flops), len(rams), max([0, *level.values()]))
    return figures._asdict() | {"lut_rams": len(lut_rams), "others": dict(sorted(others.items()))}


def _harness(top: str, ports: Mapping[str, Any]) -> str:
    """Every port gets a register, reached through shift registers so that any width has pins."""
    widths, pins = {"input": 0, "output": 0}, []
    for name, port in ports.items():
        way, width = port["direction"], len(port["bits"])
        pins.append(f".{name}({'clk' if name == 'clk' else f'{way}s[{widths[way]} +: {width}]'})")
        widths[way] += width * (name != "clk")
    inputs, outputs = widths["input"], widths["output"]
    return f"""
module {HARNESS} (input clk, input feed, input swap, output drain);
  reg [{inputs}:0] feeding;
  reg [{inputs - 1}:0] inputs;
  wire [{outputs - 1}:0] outputs;
  reg [{outputs - 1}:0] results;
  reg [{outputs}:0] draining;
  {top} measured ({", ".join(pins)});
  always @(posedge clk) feeding <= {{feeding, feed}};
  always @(posedge clk) inputs <= feeding ^ {{{inputs}{{swap}}}};
  always @(posedge clk) results <= outputs;
  always @(posedge clk) draining <= swap ? results : {{draining, 1'b0}};
  assign drain = draining[{outputs}];
endmodule
"""


def _fmax(folder: Path, flow: Flow, seed: int) -> float:
    tool, *device = flow.place
    timing = ["--freq", "500", "--timing-allow-fail", "--seed", str(seed)]
    run_tool(tool, [*device, "--json", "net.json", "--report", "timing.json", *timing], folder)
    clocks = json.loads((folder / "timing.json").read_bytes())["fmax"]
    return round(min(float(clock["achieved"]) for clock in clocks.values()), 1)


def measure(source: Path, top: str, flow: Flow, seeds: Sequence[int] = (1,)) -> Measurement:
    """Fmax is the median over the placement seeds, and is left out if there are none."""
    with folder_with(source) as folder:
        netlist = _netlist(folder, "design.v", top, flow.script)
        result = count_cells(netlist, top, flow)
        if flow.place and seeds:
            (folder / "harness.v").write_text(_harness(top, netlist["ports"]))
            _netlist(folder, "design.v harness.v", HARNESS, flow.script)
            try:
                result["fmax_mhz"] = statistics.median(_fmax(folder, flow, s) for s in seeds)
            except ToolFailed as failure:
                if not does_not_fit(failure.log):
                    raise
                result["note"] = f"does not fit the {flow.device}"
        return Measurement.from_json(result)


def does_not_fit(log: str) -> bool:
    return bool(re.search(r"ERROR: (Unable to (place|find (a|legal) place)|Failed to expand)", log))
