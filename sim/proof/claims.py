"""Deciding claims: by algebra where it suffices, then by exhaustion, then by SAT."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from blockcoder.hdl.tools.toolchain import require_extra
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value
from blockcoder.sim.proof.exhaustion import OutOfTime, exhaust, seconds_to_exhaust
from blockcoder.sim.proof.rarity import split

PROVED, FAILED, NOT_PROVED = "proved", "failed", "not proved"
SECONDS_BEFORE_SAT_IS_TRIED = 3
# With fewer, searching the spaces of single gates costs as much as trying every syndrome.
MANY_CHECKS = 28


class Counterexample(NamedTuple):
    """`inputs` gives the ports for each clock; a combinational module has one entry."""

    text: str
    inputs: list[dict[str, int]]


class Claim(NamedTuple):
    """It holds if `broken` is never 1. `explain` describes a setting that makes it 1.

    A `doubt` says why `broken` covers only part of the claim, which can then fail but not pass.
    """

    name: str
    broken: Value
    explain: Callable[[int], Counterexample]
    doubt: str = ""


class Finding(NamedTuple):
    """`detail` is the method of a proof, the counterexample, or the reason for giving up."""

    module: str
    property: str
    verdict: str
    detail: str
    inputs: list[dict[str, int]] | None = None


def decide(
    algebra: Algebra, module: str, claims: Sequence[Claim], syndrome: int, seconds: float
) -> list[Finding]:
    """`syndrome` is the mask of the variables on which non-linear logic is meant to depend."""
    deadline = time.monotonic() + seconds
    methods = {claim.name: "by linear algebra" for claim in claims if claim.broken == ZERO}
    witnesses: dict[str, int] = {}

    def still_open() -> dict[str, Value]:
        return {
            c.name: c.broken for c in claims if c.name not in methods and c.name not in witnesses
        }

    def by_sat(until: float) -> None:
        for name, broken in still_open().items():
            require_extra("prove", "pysat")
            from blockcoder.sim.proof.sat import satisfy

            with suppress(OutOfTime):
                if (setting := satisfy(algebra, broken, until)) is None:
                    methods[name] = "by SAT"
                else:
                    witnesses[name] = setting

    def by_rarity(search_until: float = 0) -> None:
        require_extra("prove", "pysat")
        from blockcoder.sim.proof.sat import satisfy

        for name, broken in still_open().items():
            setting, rest = split(algebra, broken, syndrome, search_until)
            if setting is not None:
                witnesses[name] = setting
            elif rest != broken:
                with suppress(OutOfTime):
                    until = min(deadline, time.monotonic() + SECONDS_BEFORE_SAT_IS_TRIED)
                    if satisfy(algebra, rest, until) is None:
                        methods[name] = "by trying the rare syndromes, and SAT for the rest"

    def cost_to_exhaust() -> float:
        return seconds_to_exhaust(algebra, list(still_open().values()), syndrome)

    cost = cost_to_exhaust()
    if cost > SECONDS_BEFORE_SAT_IS_TRIED:
        by_rarity()
        cost = cost_to_exhaust()
    if cost > SECONDS_BEFORE_SAT_IS_TRIED and syndrome.bit_count() > MANY_CHECKS:
        by_rarity(search_until=time.monotonic() + min(cost, seconds) / 3)
        cost = cost_to_exhaust()
    if SECONDS_BEFORE_SAT_IS_TRIED < cost < seconds:
        by_sat(time.monotonic() + cost / 10)
    if cost < seconds and (wanted := still_open()):
        others = Random(1).getrandbits(algebra.variable_count) << 1
        with suppress(OutOfTime):
            witnesses.update(exhaust(algebra, wanted, syndrome, others, deadline))
            # With other variables held still, that was a search and no proof.
            for name, broken in still_open().items():
                if not algebra.support(broken) & ~syndrome:
                    methods[name] = f"by linear algebra and all 2^{syndrome.bit_count()} syndromes"
    by_sat(deadline)

    def finding(claim: Claim) -> Finding:
        if claim.name in witnesses:
            return Finding(module, claim.name, FAILED, *claim.explain(witnesses[claim.name]))
        if claim.doubt:
            return Finding(module, claim.name, NOT_PROVED, claim.doubt)
        if claim.name in methods:
            return Finding(module, claim.name, PROVED, methods[claim.name])
        return Finding(module, claim.name, NOT_PROVED, f"no answer in {seconds:g} s (--timeout)")

    return list(map(finding, claims))
