"""Proving the Verilog of a generated folder, as it now stands, against its manifest."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import require_extra, warm_up
from blockcoder.model.arguments import checked
from blockcoder.model.errors import Refusal
from blockcoder.model.text.terminal import Progress, quiet
from blockcoder.sim.proof.algebra import Algebra
from blockcoder.sim.proof.claims import FAILED, NOT_PROVED, Finding, decide
from blockcoder.sim.proof.netlist import Netlist, Unfit, Unreadable, deep_recursion
from blockcoder.sim.proof.reference import TooLarge


def _proof(module: ModuleInfo) -> ModuleType | None:
    """The file with `claims`, and `reaches`, which says whether they are tried unasked."""
    name = KINDS[module.kind].proof
    return import_module(f"blockcoder.sim.proof.{name}") if name else None


def left_to_simulation(module: ModuleInfo) -> str:
    """What the proof of a module does not cover, if it covers only parts."""
    return str(getattr(_proof(module), "LEFT", ""))


def _not_covered(design: Design) -> list[ModuleInfo]:
    """The modules that only `verify` checks."""
    return [
        m
        for m in design.modules
        if not ((proof := _proof(m)) and proof.reaches(KINDS[m.kind], design))
    ]


def _prove_module(design: Design, module: ModuleInfo, timeout: float) -> list[Finding]:
    algebra, proof = Algebra(), _proof(module)
    assert proof
    try:
        netlist = Netlist(design.source(module), module, has_arrays=hasattr(proof, "LEFT"))
        claims, syndrome = proof.claims(KINDS[module.kind], design, netlist, algebra)
    except Unfit as cause:
        return [Finding(module.name, "it is plain synchronous logic", FAILED, str(cause))]
    except (TooLarge, Unreadable) as cause:
        return [Finding(module.name, "it does what the model does", NOT_PROVED, str(cause))]
    claims = [claim._replace(doubt=claim.doubt or netlist.doubt) for claim in claims]
    return decide(algebra, module.name, claims, sum(mask for mask, _ in syndrome), timeout)


@checked
def prove(
    design: Design, *, modules: Sequence[str] = (), timeout: float = 600, progress: Progress = quiet
) -> list[Finding]:
    """The findings for all modules that are covered, or those named. `timeout` is for each."""
    require_extra("prove", "pysat")
    if not timeout > 0:
        raise Refusal(f"The timeout is {timeout}; it must be a positive number of seconds.")
    covered = [module for module in design.modules if module not in _not_covered(design)]
    chosen = (
        [design.module(kind) for kind in dict.fromkeys(modules)] or covered or list(design.modules)
    )
    if others := [module.name for module in chosen if not _proof(module)]:
        raise Refusal(f"There is no proof for {others[0]}. Check it with `blockcoder verify`.")
    digest, findings = design.digest(), []
    warm_up("yosys", progress)
    with deep_recursion():
        for module in chosen:
            progress(f"Proving {module.name} ...")
            findings += _prove_module(design, module, timeout)
    if not modules:
        result = {
            "properties": [finding._asdict() | {"inputs": None} for finding in findings],
            "not_covered": [module.name for module in design.modules if module not in chosen]
            + [f"in {m.name}, {left}" for m in chosen if (left := left_to_simulation(m))],
        }
        design.record("prove", result, digest)
    return findings
