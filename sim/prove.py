"""Proving the Verilog of a generated folder, as it now stands, against its manifest."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from types import ModuleType

from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import require_extra, warm_up
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.claims import FAILED, NOT_PROVED, PROVED, Claim, Finding, decide
from blockcoder.sim.proof.induction.prover import System, induct
from blockcoder.sim.proof.netlist import Netlist, Unfit, Unreadable, deep_recursion
from blockcoder.sim.proof.parallel import lemma
from blockcoder.sim.proof.reference import TooLarge
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import Progress, quiet

Claims = Callable[[Netlist, Algebra], tuple[list[Claim], Sequence[Value]]]


def _proof(module: ModuleInfo) -> ModuleType | None:
    """The file with `claims` or a `system`. Any `reaches` says when it is tried unasked."""
    name = KINDS[module.kind].proof
    return import_module(f"blockcoder.sim.proof.{name}") if name else None


def left_to_simulation(module: ModuleInfo) -> str:
    """What the proof of a module does not cover, if it covers only parts."""
    return str(getattr(_proof(module), "LEFT", ""))


def _reaches(design: Design, module: ModuleInfo) -> bool:
    if (proof := _proof(module)) is None:
        return False
    if hasattr(proof, "system"):
        return design.revision > 1
    return not hasattr(proof, "reaches") or bool(proof.reaches(KINDS[module.kind], design))


def _not_covered(design: Design) -> list[ModuleInfo]:
    """The modules that only `verify` checks."""
    return [module for module in design.modules if not _reaches(design, module)]


def _decided(make: Claims, module: ModuleInfo, netlist: Netlist, timeout: float) -> list[Finding]:
    algebra = Algebra()
    claims, syndrome = make(netlist, algebra)
    claims = [claim._replace(doubt=claim.doubt or netlist.doubt) for claim in claims]
    return decide(algebra, module.name, claims, sum(mask for mask, _ in syndrome), timeout)


def _by_induction(
    design: Design, module: ModuleInfo, netlist: Netlist, system: System, timeout: float
) -> list[Finding]:
    """First the coders inside it, then the rest, with their promises in their place."""
    findings, kind, options = [], KINDS[module.kind], design.options
    for part, inner in netlist.parts.items():
        decodes = part == "decoder" if part != "core" else kind.decodes
        own = replace(options, pipeline=0) if part == "encoder" else options
        make = partial(lemma, decodes, replace(design, options=own))
        findings += [
            found._replace(property=f"in its {part}, {found.property}")
            for found in _decided(make, module, inner, timeout)
        ]
    is_sound = all(found.verdict == PROVED for found in findings)
    doubt = netlist.doubt if is_sound else "it rests on a coder that is not proved"
    return findings + induct(design, module.name, netlist, system, timeout, doubt)


def _prove_module(design: Design, module: ModuleInfo, timeout: float) -> list[Finding]:
    kind, proof = KINDS[module.kind], _proof(module)
    assert proof
    has_arrays, kept = hasattr(proof, "LEFT"), getattr(proof, "CODERS", ())
    try:
        netlist = Netlist.read(design.source(module), module, has_arrays=has_arrays, kept=kept)
        if kept:
            return _by_induction(design, module, netlist, proof.system(kind, design), timeout)
        return _decided(partial(proof.claims, kind, design), module, netlist, timeout)
    except Unfit as cause:
        return [Finding(module.name, "it is plain synchronous logic", FAILED, str(cause))]
    except (TooLarge, Unreadable) as cause:
        return [Finding(module.name, "it does what the model does", NOT_PROVED, str(cause))]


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
    is_flat = design.revision == 1
    if others := [
        m.name for m in chosen if not (p := _proof(m)) or (is_flat and hasattr(p, "system"))
    ]:
        raise Refusal(
            f"There is no proof for {others[0]} as an earlier release wrote it. Check it with "
            "`blockcoder verify`, or generate it again."
        )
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
