"""Prove the Verilog in a generated folder against its manifest, for every word.

Each property is proved, failed with a counterexample, or not proved with the reason. The status
is 0 only if all are proved.
"""

import argparse

from blockcoder.commands.shared.findings import print_findings
from blockcoder.commands.shared.folders import add_folder_argument, chosen_designs
from blockcoder.commands.shared.heartbeat import announce
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE
from blockcoder.sim.proof.claims import PROVED
from blockcoder.sim.prove import left_to_simulation, prove


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder_argument(parser)
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="S", help="seconds for each module (600)"
    )


def run(args: argparse.Namespace) -> int:
    verdicts = set[str]()
    for design, kinds in chosen_designs(args):
        findings = prove(design, modules=kinds, timeout=args.timeout, progress=announce)
        print_findings(findings)
        verdicts |= {finding.verdict for finding in findings}
        tried = {finding.module for finding in findings}
        for module in design.modules:
            if module.name in tried and (part := left_to_simulation(design, module)):
                print(f"Left to `blockcoder verify` in {module.name}: {part}.")
        if (left := [m for m in design.modules if m.name not in tried]) and not kinds:
            print(f"Left to `blockcoder verify`: {', '.join(module.name for module in left)}")
    return DONE if verdicts == {PROVED} else CHECK_FAILED
