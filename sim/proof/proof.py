"""What `prove` needs to know of the proof of one kind of module.

A claim is one statement about a module, and a finding is the verdict on it (see `claims.py`). A
doubt is a reason, in words, why a claim can fail but not pass.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from blockcoder.hdl.kinds import KINDS, Kind
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.sim.proof.algebra import Algebra, Value, mask_of
from blockcoder.sim.proof.claims import Claim, Finding, decide
from blockcoder.sim.proof.netlist import Netlist

# The claims about a netlist, and the variables that its non-linear logic is meant to depend on.
Claims = tuple[list[Claim], Sequence[Value]]
# Proves one module of a design, within so many seconds.
Prover = Callable[[Design, ModuleInfo, float], list[Finding]]


def _always(design: Design, module: ModuleInfo) -> bool:
    return True


def _nothing(design: Design, module: ModuleInfo) -> str:
    return ""


class Proof(NamedTuple):
    run: Prover
    # Whether it is tried although the user did not name the module.
    is_tried_unasked: Callable[[Design, ModuleInfo], bool] = _always
    # What it does not cover, in words.
    left_to_verify: Callable[[Design, ModuleInfo], str] = _nothing
    # Older folders lack the registers or the submodules that it looks for.
    first_revision: int = 1


def decide_claims(
    make_claims: Callable[[Netlist, Algebra], Claims],
    module: str,
    netlist: Netlist,
    seconds: float,
    words: int = 1,
) -> list[Finding]:
    """A finding for each claim. None passes if the netlist may differ from the Verilog.

    `words` is the depth of an interleaved code.
    """
    algebra = Algebra()
    claims, syndrome = make_claims(netlist, algebra)
    claims = [claim._replace(doubt=claim.doubt or netlist.doubt) for claim in claims]
    return decide(algebra, module, claims, mask_of(syndrome), seconds, words)


def by_claims(
    make_claims: Callable[[Kind[Any], Design, Netlist, Algebra], Claims], has_arrays: bool = False
) -> Prover:
    """A prover that flattens the module, and decides these claims about it."""

    def run(design: Design, module: ModuleInfo, seconds: float) -> list[Finding]:
        netlist = Netlist.of(design, module, has_arrays=has_arrays)
        about_module = partial(make_claims, KINDS[module.kind], design)
        return decide_claims(about_module, module.name, netlist, seconds, design.code.depth)

    return run
