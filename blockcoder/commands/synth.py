"""Area and timing of a generated folder, from Yosys and nextpnr with stock settings.

iCE40 (HX8K) and ECP5 (25F) are placed and routed with a register on every port. Xilinx 7 and
two-input gates are only synthesized, so they have no Fmax.

With --liberty it gives the area on your standard cells instead, and where OpenSTA (`sta`) is
installed, the delay and the critical path. --flow then adds a flow.
"""

import argparse
import json
from collections.abc import Iterator, Sequence

from blockcoder.commands.shared.folders import add_folder_argument, chosen_designs
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE, table
from blockcoder.hdl.tools.synthesis.flows import FLOWS
from blockcoder.hdl.tools.synthesis.measure import Measurement
from blockcoder.hdl.tools.synthesis.run import synthesize, tool_versions
from blockcoder.hdl.tools.toolchain import ToolFailed
from blockcoder.support.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder_argument(parser)
    parser.add_argument("--flow", action="append", default=[], choices=FLOWS, help="only this one")
    parser.add_argument(
        "--seeds", type=int, default=1, metavar="N", help="median Fmax of N placements; 0 skips (1)"
    )
    parser.add_argument("--liberty", metavar="FILE", help="standard cells, as .lib or .lib.gz")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def _flow_table(results: Sequence[Measurement]) -> str:
    rows = [
        [
            "module",
            "flow",
            "logic",
            "flip-flops",
            "block RAMs",
            "LUT RAMs",
            "levels",
            "Fmax",
            "other cells",
        ]
    ]
    for r in results:
        counts = map(str, (r.flip_flops, r.block_rams, r.lut_rams, r.levels))
        others = ", ".join(f"{count} {cell}" for cell, count in r.others.items()) or "-"
        fmax = f"{r.fmax_mhz:.1f} MHz" if r.fmax_mhz else r.note or "-"
        rows.append([r.module, r.flow, f"{r.cells} {FLOWS[r.flow].unit:<5}", *counts, fmax, others])
    return table(rows, left=2)


def _cell_report(results: Sequence[Measurement]) -> Iterator[str]:
    first = results[0]
    yield (
        f"On {first.library}, with inputs driven by {first.driver} and {first.load_pf:g} pF on "
        "each output, without wires:"
    )
    rows = [["module", "area", "logic cells", "flip-flops", "RAM arrays", "levels", "delay"]]
    for r in results:
        counts = map(str, (r.cells, r.flip_flops, r.block_rams, r.levels))
        delay = "-" if r.ns is None else f"{r.ns:.3f} ns"
        rows.append([r.module, f"{r.area:.10g}", *counts, delay])
    yield table(rows, left=1)
    if any(r.block_rams for r in results):
        yield "A RAM array is in neither area nor delay: paths start and end at its pins."
    yield from dict.fromkeys(r.note for r in results if r.note)
    for r in results:
        if r.path:
            steps = [[step.pin, step.cell, f"{step.ns:.3f}"] for step in r.path]
            if r.ns != r.path[-1].ns:
                steps.append(["setup", "", f"{r.ns:.3f}"])
            yield f"Critical path of {r.module}:\n" + table([["pin", "cell", "ns"], *steps], left=2)


def run(args: argparse.Namespace) -> int:
    results = []
    for design, kinds in chosen_designs(args):
        say(f"Synthesizing {design.name} ...")
        try:
            results += synthesize(
                design,
                modules=kinds,
                flows=args.flow,
                seeds=args.seeds,
                liberty=args.liberty,
                progress=say,
            )
        except ToolFailed as failure:
            say(str(failure))
            return CHECK_FAILED
    if args.json:
        entries = [result.to_json() for result in results]
        print(json.dumps({"tools": tool_versions(results), "results": entries}, indent=1))
        return DONE
    if in_flows := [result for result in results if result.library is None]:
        print(_flow_table(in_flows))
    if on_cells := [result for result in results if result.library is not None]:
        print("\n" * bool(in_flows) + "\n\n".join(_cell_report(on_cells)))
    return DONE
