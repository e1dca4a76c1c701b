"""Deciding claims: by algebra where it suffices, then by trying every syndrome, then by SAT.

A claim is one statement about a module, and a finding is the verdict on it. A `Value` is a Boolean
function of the variables. A setting gives each variable a value, and a mask selects some of them:
both are ints with bit i for variable i (see `algebra.py`).
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from blockcoder.hdl.tools.toolchain import require_extra
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value
from blockcoder.sim.proof.exhaustion import OutOfTime, exhaust, seconds_to_exhaust
from blockcoder.sim.proof.interleaved import masks_of_words, merge_equal_parts
from blockcoder.sim.proof.rarity import split
from blockcoder.support.spelling import option

PROVED, FAILED, NOT_PROVED = "proved", "failed", "not proved"
# If trying every syndrome takes longer than this, shortcuts are tried first.
QUICK_SECONDS = 3
# With fewer, searching the spaces of single gates costs as much as trying every syndrome.
MANY_CHECK_BITS = 28


class Counterexample(NamedTuple):
    """`inputs` gives the ports for each clock; a combinational module has one entry."""

    text: str
    inputs: list[dict[str, int]]


class Unconfirmed(Exception):
    """A claim is broken in a state that the module may never reach. The text says how."""


class Claim(NamedTuple):
    """It holds if no setting makes `broken` 1.

    `explain` describes a setting that does, or raises `Unconfirmed`. A `doubt` says why `broken`
    covers only part of the claim, which can then fail but not pass.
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


def no_answer(seconds: float) -> str:
    """The reason for giving up when the time is over."""
    return f"no answer in {seconds:g} s ({option('timeout')})"


class _Decision:
    """Each `by_` method is one way to decide, and works on the claims that are still open."""

    def __init__(self, algebra: Algebra, claims: Sequence[Claim], syndrome: int) -> None:
        self._algebra = algebra
        self._syndrome = syndrome
        self._open = {claim.name: claim.broken for claim in claims}
        # By the name of a claim: how it was proved, or the setting that breaks it.
        self.methods: dict[str, str] = {}
        self.witnesses: dict[str, int] = {}

    def _proved(self, name: str, method: str) -> None:
        self.methods[name] = method
        del self._open[name]

    def _broken(self, name: str, setting: int) -> None:
        self.witnesses[name] = setting
        del self._open[name]

    def _satisfy(self, value: Value, deadline: float) -> int | None:
        """A setting that makes the value 1, or None if there is none. Raises `OutOfTime`."""
        require_extra("prove", "pysat")
        from blockcoder.sim.proof.sat import satisfy

        return satisfy(self._algebra, value, deadline)

    def seconds_to_exhaust(self) -> float:
        return seconds_to_exhaust(self._algebra, list(self._open.values()), self._syndrome)

    def by_algebra(self) -> None:
        for name, broken in list(self._open.items()):
            if broken == ZERO:
                self._proved(name, "by linear algebra")

    def by_sat(self, deadline: float) -> None:
        for name, broken in list(self._open.items()):
            with suppress(OutOfTime):
                setting = self._satisfy(broken, deadline)
                if setting is None:
                    self._proved(name, "by SAT")
                else:
                    self._broken(name, setting)

    def by_words(self, words: int, deadline: float) -> None:
        """Tries every syndrome of each interleaved word, and gives what joins them to SAT."""
        masks = masks_of_words(self._syndrome, words)
        names = list(self._open)
        method = f"by all 2^{masks[0].bit_count()} syndromes of each word, and SAT for the rest"
        with suppress(OutOfTime):
            both = merge_equal_parts(self._algebra, list(self._open.values()), masks, deadline)
            for name, merged, with_free_parts in zip(names, *both, strict=True):
                self._open[name] = merged
                if self._satisfy(with_free_parts, deadline) is None:
                    self._proved(name, method)

    def by_rarity(self, deadline: float, search_until: float = 0) -> None:
        """Tries the few syndromes on which the logic acts, and gives all others to SAT.

        The slow search for more such syndromes ends at the time `search_until`.
        """
        for name, broken in list(self._open.items()):
            setting, rest = split(self._algebra, broken, self._syndrome, search_until)
            if setting is not None:
                self._broken(name, setting)
            elif rest != broken:
                with suppress(OutOfTime):
                    if self._satisfy(rest, min(deadline, time.monotonic() + QUICK_SECONDS)) is None:
                        self._proved(name, "by trying the rare syndromes, and SAT for the rest")

    def by_exhaustion(self, deadline: float) -> None:
        """Tries every syndrome, with the other variables fixed at random."""
        if not self._open:
            return
        algebra, syndrome = self._algebra, self._syndrome
        others = Random(1).getrandbits(algebra.variable_count) << 1
        with suppress(OutOfTime):
            for name, setting in exhaust(algebra, dict(self._open), syndrome, others, deadline):
                self._broken(name, setting)
            method = f"by linear algebra and all 2^{syndrome.bit_count()} syndromes"
            for name, broken in list(self._open.items()):
                # For a claim on other variables too, that was a search and no proof.
                if not algebra.support(broken) & ~syndrome:
                    self._proved(name, method)


def decide(
    algebra: Algebra,
    module: str,
    claims: Sequence[Claim],
    syndrome: int,
    seconds: float,
    words: int = 1,
) -> list[Finding]:
    """A finding for each claim.

    `syndrome` is the mask of the variables on which non-linear logic is meant to depend. They are
    those of so many interleaved `words`, one word after another.
    """
    deadline = time.monotonic() + seconds
    decision = _Decision(algebra, claims, syndrome)
    decision.by_algebra()
    if words > 1 and 0 < syndrome.bit_count() <= words * MANY_CHECK_BITS:
        decision.by_words(words, deadline)
    cost = decision.seconds_to_exhaust()
    if cost > QUICK_SECONDS:
        decision.by_rarity(deadline)
        cost = decision.seconds_to_exhaust()
    if cost > QUICK_SECONDS and syndrome.bit_count() > MANY_CHECK_BITS:
        decision.by_rarity(deadline, search_until=time.monotonic() + min(cost, seconds) / 3)
        cost = decision.seconds_to_exhaust()
    if QUICK_SECONDS < cost < seconds:
        decision.by_sat(time.monotonic() + cost / 10)
    if cost < seconds:
        decision.by_exhaustion(deadline)
    decision.by_sat(deadline)

    def finding(claim: Claim) -> Finding:
        if claim.name in decision.witnesses:
            try:
                counterexample = claim.explain(decision.witnesses[claim.name])
            except Unconfirmed as reason:
                return Finding(module, claim.name, NOT_PROVED, str(reason))
            return Finding(module, claim.name, FAILED, *counterexample)
        if claim.doubt:
            return Finding(module, claim.name, NOT_PROVED, claim.doubt)
        if claim.name in decision.methods:
            return Finding(module, claim.name, PROVED, decision.methods[claim.name])
        return Finding(module, claim.name, NOT_PROVED, no_answer(seconds))

    return [finding(claim) for claim in claims]
