"""Simulate a generated folder's Verilog or VHDL against the golden model, under cocotb.

Small codes get every word. Large ones get corner cases and seeded random words, with stalls
and resets. The status is 1 if any module disagrees with the model. Files that were not checked
are named.
"""

import argparse
from pathlib import Path

from blockcoder.commands.shared.folders import add_folder_argument, chosen_designs
from blockcoder.commands.shared.heartbeat import announce
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE
from blockcoder.hdl.output.files import check_writable, write_files
from blockcoder.sim.other_files import left_unchecked
from blockcoder.sim.runners.simulators import SIMULATORS, choose_simulator
from blockcoder.sim.verify import TIMEOUT, junit_xml, verify
from blockcoder.support.terminal import printable, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder_argument(parser)
    parser.add_argument(
        "--simulator", choices=SIMULATORS, help="Icarus if installed; ghdl checks the VHDL"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the random stimulus (1)")
    parser.add_argument("--effort", type=float, default=1, help="scales the stimulus (1)")
    parser.add_argument("--timeout", type=float, default=TIMEOUT, metavar="S", help=f"({TIMEOUT})")
    parser.add_argument("--waves", action="store_true", help="write a waveform into DIR/waves/")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write JUnit XML")


def run(args: argparse.Namespace) -> int:
    designs = chosen_designs(args)
    simulator = choose_simulator(args.simulator)
    if args.junit:
        check_writable(args.junit.parent)
    verdicts = []
    for design, kinds in designs:
        waves = design.folder / "waves" if args.waves else None
        if waves:
            check_writable(waves)
        announce(f"Simulating {design.name} on {SIMULATORS[simulator]} ...")
        results = verify(
            design,
            modules=kinds,
            simulator=simulator,
            seed=args.seed,
            effort=args.effort,
            waves=waves,
            timeout=args.timeout,
        )
        for module, words, failure in results:
            line = f"FAIL  {module}: {failure}" if failure else f"pass  {module}: {words} words"
            print(printable(line))
        for note in left_unchecked(design, kinds, simulator):
            print(printable(f"Not checked: {note}"))
        if waves:
            say(f"The waveform is in {waves}.")
        verdicts += results
    if args.junit:
        write_files(args.junit.parent, {args.junit.name: junit_xml(verdicts)})
    return CHECK_FAILED if any(verdict.failure for verdict in verdicts) else DONE
