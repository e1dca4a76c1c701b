"""How `prove` and `audit` show what they found."""

from collections.abc import Sequence
from itertools import groupby

from blockcoder.sim.proof.claims import PROVED, Finding
from blockcoder.support.terminal import printable


def print_findings(findings: Sequence[Finding]) -> None:
    for module, group in groupby(findings, lambda finding: finding.module):
        print(printable(module))
        for _, name, verdict, detail, _ in group:
            if verdict == PROVED:
                print(f"  {verdict:<11}{name} ({detail})")
            else:
                print(f"  {verdict.upper():<11}{name}:\n{'':13}{printable(detail)}")
