"""Induction over one clock and, where it does not close, the search for a run that goes wrong."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from blockcoder.hdl.kinds import KINDS, Kind
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.sim.proof.algebra import Algebra
from blockcoder.sim.proof.claims import FAILED, NOT_PROVED, PROVED, Finding
from blockcoder.sim.proof.exhaustion import OutOfTime, evaluate
from blockcoder.sim.proof.induction.bits import YES, Bit, SwitchingAlgebra, Word, every, some
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.netlist import Machine, Netlist
from blockcoder.sim.proof.parallel import lemma, reset_inputs, trace
from blockcoder.sim.proof.proof import Prover, decide_claims

METHOD = "for all time, by induction"


class System(NamedTuple):
    """`rule` describes one clock. A fault is searched for in runs of up to `horizon` clocks."""

    rule: Callable[[Clock], None]
    horizon: int


def _clocks(design: Design, netlist: Netlist, system: System, resets: bool) -> Iterator[Clock]:
    """A run from any state, which may begin with one clock of reset."""
    machine, ghosts = Machine(netlist, SwitchingAlgebra()), dict[str, Word]()
    while True:
        machine.apply(reset_inputs(design, resets))
        system.rule(now := Clock(machine, ghosts, resets))
        yield now
        machine.clock()
        ghosts, resets = now.following(), False


def _satisfy(algebra: Algebra, wanted: Bit, deadline: float) -> int | None:
    from blockcoder.sim.proof.sat import satisfy

    return satisfy(algebra, wanted.value, deadline)


def _first_broken(algebra: Algebra, bits: Mapping[str, Bit], setting: int) -> str:
    return next((n for n, bit in bits.items() if not evaluate(algebra, [bit.value], setting)), "")


def _open_step(design: Design, netlist: Netlist, system: System, deadline: float) -> str:
    """What does not follow from a reset, or from the facts of the clock before; "" if all does."""
    for resets in (True, False):
        first, second = islice(_clocks(design, netlist, system, resets), 2)
        given = first.assumed & (YES if resets else every(first.facts.values()))
        algebra = first.machine.algebra
        for name, bit in (first.promises | second.facts).items():
            if _satisfy(algebra, given & ~bit, deadline) is not None:
                return name
    return ""


def _wrong_run(
    design: Design, netlist: Netlist, system: System, deadline: float
) -> tuple[str, str, list[dict[str, int]]] | None:
    """The promise that a run breaks, how, and the inputs."""
    runs = {resets: _clocks(design, netlist, system, resets) for resets in (True, False)}
    given: dict[bool, Bit] = {}
    for clock in range(1, system.horizon + 1):
        for resets, run in runs.items():
            now = next(run)
            start = YES if resets else now.is_idle & every(now.facts.values())
            given[resets] = given.get(resets, start) & now.assumed
            wrong, algebra = some(~bit for bit in now.promises.values()), now.machine.algebra
            if (setting := _satisfy(algebra, given[resets] & wrong, deadline)) is not None:
                text = f"broken on clock {clock}, counted from {'a reset' if resets else 'idle'}"
                inputs = trace(now.machine, setting)
                return _first_broken(algebra, now.promises, setting), text, inputs
    return None


def induct(
    design: Design, module: str, netlist: Netlist, system: System, seconds: float, doubt: str
) -> list[Finding]:
    """With a `doubt`, a promise can fail but not pass."""
    deadline = time.monotonic() + seconds
    promises = [
        name for r in (False, True) for name in next(_clocks(design, netlist, system, r)).promises
    ]
    try:
        if step := _open_step(design, netlist, system, deadline):
            doubt = f'induction does not give "{step}", and no short run goes wrong'
            if found := _wrong_run(design, netlist, system, deadline):
                return [Finding(module, found[0], FAILED, *found[1:])]
    except OutOfTime:
        doubt = f"no answer in {seconds:g} s (--timeout)"
    verdict = (NOT_PROVED, doubt) if doubt else (PROVED, METHOD)
    return [Finding(module, name, *verdict) for name in promises]


def _prove_coders(
    design: Design, module: ModuleInfo, netlist: Netlist, seconds: float
) -> list[Finding]:
    """The parallel encoder and decoder inside a module, each on its own."""
    findings = []
    for part, coder in netlist.parts.items():
        decodes = KINDS[module.kind].decodes if part == "core" else part == "decoder"
        # A memory's pipeline is all in its decoder.
        options = replace(design.options, pipeline=0) if part == "encoder" else design.options
        make_claims = partial(lemma, decodes, replace(design, options=options))
        for finding in decide_claims(make_claims, module.name, coder, seconds):
            findings.append(finding._replace(property=f"in its {part}, {finding.property}"))
    return findings


def by_induction(
    describe: Callable[[Kind[Any], Design], System], coders: Sequence[str], has_arrays: bool = False
) -> Prover:
    """A prover for the instances `coders`, and then for the rest, which may rely on them."""

    def run(design: Design, module: ModuleInfo, seconds: float) -> list[Finding]:
        netlist = Netlist.of(design, module, has_arrays=has_arrays, kept=coders)
        findings = _prove_coders(design, module, netlist, seconds)
        doubt = netlist.doubt
        if any(finding.verdict != PROVED for finding in findings):
            doubt = "it rests on a coder that is not proved"
        system = describe(KINDS[module.kind], design)
        return findings + induct(design, module.name, netlist, system, seconds, doubt)

    return run
