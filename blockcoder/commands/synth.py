"""Area and timing of a generated folder, from Yosys and nextpnr with stock settings.

iCE40 (HX8K) and ECP5 (25F) are placed and routed with a register on every port. Xilinx 7 and
two-input gates are only synthesized, so they have no Fmax.
"""

import argparse
import json

from blockcoder.commands.shared.folders import add_folder_argument, chosen_designs
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE, table
from blockcoder.hdl.tools.synthesis.flows import FLOWS
from blockcoder.hdl.tools.synthesis.run import synthesize, tool_versions
from blockcoder.hdl.tools.toolchain import ToolFailed
from blockcoder.model.text.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder_argument(parser)
    parser.add_argument("--flow", action="append", default=[], choices=FLOWS, help="only this one")
    parser.add_argument(
        "--seeds", type=int, default=1, metavar="N", help="median Fmax of N placements; 0 skips (1)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def run(args: argparse.Namespace) -> int:
    results = []
    for design, kinds in chosen_designs(args):
        say(f"Synthesizing {design.name} ...")
        try:
            results += synthesize(
                design, modules=kinds, flows=args.flow, seeds=args.seeds, progress=say
            )
        except ToolFailed as failure:
            say(str(failure))
            return CHECK_FAILED
    if args.json:
        entries = [result.to_json() for result in results]
        print(json.dumps({"tools": tool_versions(), "results": entries}, indent=1))
        return DONE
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
    print(table(rows, left=2))
    return DONE
