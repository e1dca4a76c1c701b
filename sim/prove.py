"""Proving the Verilog of a generated folder, as it now stands, against its manifest."""

import sys
from collections.abc import Callable, Sequence
from functools import partial

from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import Progress, quiet, require_extra, warm_up
from blockcoder.model.errors import Refusal
from blockcoder.sim.proof import parallel, serial
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.claims import FAILED, NOT_PROVED, Claim, Finding, decide
from blockcoder.sim.proof.netlist import Netlist, Unfit, Unreadable
from blockcoder.sim.proof.reference import TooLarge

CLAIMS: dict[str, Callable[[Design, Netlist, Algebra], tuple[list[Claim], Sequence[Value]]]] = {
    "encoder": parallel.encoder,
    "decoder": parallel.decoder,
    "serial_encoder": partial(serial.serial, decodes=False),
    "serial_decoder": partial(serial.serial, decodes=True),
}
DEEPEST_LOGIC = 200_000


def not_covered(design: Design) -> list[ModuleInfo]:
    """The modules that only `verify` checks."""
    is_long = design.code.n > serial.LONGEST or design.code.r > serial.MOST_CHECK_BITS
    return [m for m in design.modules if m.kind not in CLAIMS or (is_long and "serial" in m.kind)]


def _prove_module(design: Design, module: ModuleInfo, timeout: float) -> list[Finding]:
    algebra = Algebra()
    try:
        netlist = Netlist(design.source(module), module)
        claims, syndrome = CLAIMS[module.kind](design, netlist, algebra)
    except Unfit as cause:
        return [Finding(module.name, "it is plain synchronous logic", FAILED, str(cause))]
    except (TooLarge, Unreadable) as cause:
        return [Finding(module.name, "it does what the model does", NOT_PROVED, str(cause))]
    claims = [claim._replace(doubt=claim.doubt or netlist.doubt) for claim in claims]
    return decide(algebra, module.name, claims, sum(mask for mask, _ in syndrome), timeout)


def prove(
    design: Design, *, modules: Sequence[str] = (), timeout: float = 600, progress: Progress = quiet
) -> list[Finding]:
    """The findings for all modules that are covered, or those named. `timeout` is for each."""
    require_extra("prove", "pysat")
    if not timeout > 0:
        raise Refusal(f"The timeout is {timeout}; it must be a positive number of seconds.")
    covered = [module for module in design.modules if module not in not_covered(design)]
    chosen = [design.module(kind) for kind in dict.fromkeys(modules)] or covered
    if others := [module.name for module in chosen if module.kind not in CLAIMS]:
        raise Refusal(f"There is no proof for {others[0]}. Check it with `blockcoder verify`.")
    digest, findings = design.digest(), []
    warm_up("yosys", progress)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, DEEPEST_LOGIC))
    try:
        for module in chosen:
            progress(f"Proving {module.name} ...")
            findings += _prove_module(design, module, timeout)
    finally:
        sys.setrecursionlimit(limit)
    if not modules:
        result = {
            "properties": [finding._asdict() | {"inputs": None} for finding in findings],
            "not_covered": [module.name for module in not_covered(design)],
        }
        design.record("prove", result, digest)
    return findings
