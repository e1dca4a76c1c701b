"""Prove the Verilog in a generated folder against its manifest, for every word.

Each property is proved, failed with a counterexample, or not proved with the reason. The status
is 0 only if all are proved.
"""

import argparse

from blockcoder.commands.shared.findings import print_findings
from blockcoder.commands.shared.folders import add_folder_argument, chosen_designs
from blockcoder.commands.shared.heartbeat import announce
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.claims import PROVED
from blockcoder.sim.prove import left_to_simulation, prove


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder_argument(parser)
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="S", help="seconds for each module (600)"
    )


def _print_what_is_left(design: Design, tried: set[str], kinds_asked_for: list[str]) -> None:
    """`tried` holds the names of the modules that have findings."""
    untried = []
    for module in design.modules:
        if module.name not in tried:
            untried.append(module.name)
        elif part := left_to_simulation(design, module):
            print(f"Left to `blockcoder verify` in {module.name}: {part}.")
    if untried and not kinds_asked_for:
        print(f"Left to `blockcoder verify`: {', '.join(untried)}")
    if design.options.vhdl:
        print("Left to `blockcoder verify --simulator ghdl`: the VHDL twins.")


def run(args: argparse.Namespace) -> int:
    verdicts = set[str]()
    for design, kinds in chosen_designs(args):
        findings = prove(design, modules=kinds, timeout=args.timeout, progress=announce)
        print_findings(findings)
        _print_what_is_left(design, {finding.module for finding in findings}, kinds)
        verdicts |= {finding.verdict for finding in findings}
    return DONE if verdicts == {PROVED} else CHECK_FAILED
