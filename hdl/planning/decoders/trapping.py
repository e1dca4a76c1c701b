"""Error trapping over disjoint information sets: the decoder for Golay and low-rate codes.

Of m disjoint information sets, one holds at most t / m errors. Guess those; the syndrome in that
set's systematic form then shows the errors everywhere else, and the guess is right if they are
few enough. For the extended Golay code that is 2 sets and 26 tests, not 2,324 patterns.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.counting import at_most
from blockcoder.hdl.planning.logic.formula import FALSE, all_of, any_of, xor
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.sets import is_zero
from blockcoder.model.algebra.gf2 import Span, combine, ones, row_masks
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.code import Code

LARGEST = 40_000
GATES_FOR_EACH_BIT = 4


class Trap(NamedTuple):
    """An information set, and the most errors that are guessed in it."""

    inside: tuple[int, ...]
    guessed: int


class Scheme(NamedTuple):
    """With `extended`, bit n is an overall parity bit that the decoder makes up."""

    traps: tuple[Trap, ...]
    extended: bool

    @property
    def tests(self) -> int:
        return sum(sphere_volume(len(trap.inside), trap.guessed) for trap in self.traps)


def _disjoint_sets(columns: Sequence[int], k: int, first: Sequence[int]) -> list[tuple[int, ...]]:
    sets, span, inside = [], Span(), list[int]()
    waiting = [*first, *(bit for bit in range(len(columns)) if bit not in first)]
    while waiting:
        passed: list[int] = []
        for bit in waiting:
            (inside if len(span) < k and span.add(columns[bit]) else passed).append(bit)
        if len(span) < k:
            break
        sets.append(tuple(inside))
        waiting, span, inside = passed, Span(), []
    return sets


def _schemes(code: Code) -> Iterator[Scheme]:
    columns = code.wiring.codeword_masks
    parity_column = combine((1 << code.n) - 1, columns)
    for extended in (False, True) if parity_column else (False,):
        available = [*columns, *[parity_column] * extended]
        sets = _disjoint_sets(available, code.k, code.wiring.information_bits)
        for count in range(1, min(len(sets), code.t + 1) + 1):
            # If the first `spare + 1` sets all held more than their share, there would be t + 1.
            share, spare = divmod(code.t, count)
            traps = (Trap(sets[i], min(share - (i > spare), code.k)) for i in range(count))
            yield Scheme(tuple(traps), extended)


@lru_cache(maxsize=8)
def _scheme(code: Code) -> Scheme:
    return min(_schemes(code), key=lambda scheme: scheme.tests)


def _cost(code: Code) -> int | None:
    if code.t < 2 or code.patterns or code.k > 64:
        return None
    cost = _scheme(code).tests * code.r * GATES_FOR_EACH_BIT
    return cost if cost <= LARGEST else None


def _trap(
    job: Job, trap: Trap, columns: Sequence[int], syndrome: Sequence[int]
) -> tuple[int, list[int]]:
    """Whether a guess in this set is right, and then the error in each wanted bit."""
    network, t = job.network, job.code.t
    outside = [bit for bit in range(len(columns)) if bit not in trap.inside]
    span = Span(columns[bit] for bit in outside)
    units = [span.express(1 << row) or 0 for row in range(len(syndrome))]
    shown = multiply(network, "shown", syndrome, row_masks(units, len(units)))
    hits, errors = [], []
    for weight in range(trap.guessed + 1):
        for guess in combinations(trap.inside, weight):
            inside = sum(1 << bit for bit in guess)
            effect = combine(combine(inside, columns), units)
            rest = [literal ^ (effect >> i & 1) for i, literal in enumerate(shown)]
            hits.append(at_most(network, rest, t - weight))
            errors.append(inside | sum(1 << outside[i] for i in ones(effect)))
    # At most one guess is right, so the XOR of the hits is their OR, and terms can be shared.
    hits_of = row_masks(errors, len(columns))
    masks = [hits_of[bit] for bit in job.wanted]
    *guessed, found = multiply(network, "trapped", hits, [*masks, (1 << len(hits)) - 1])
    seen = dict(zip(outside, shown, strict=True))
    flips = [
        network.cell("flip", xor(network.cell("flip", all_of(found, seen.get(bit, FALSE))), guess))
        for bit, guess in zip(job.wanted, guessed, strict=True)
    ]
    return found, flips


def _build(job: Job) -> Correction:
    code, network, scheme = job.code, job.network, _scheme(job.code)
    columns, syndrome = list(code.wiring.error_syndromes), list(job.syndrome)
    if scheme.extended:
        # The made-up bit gives the error the parity of t, so t errors or fewer stay so.
        columns = [column | 1 << code.r for column in (*columns, 0)]
        syndrome.append(code.t & 1)
    results = [_trap(job, trap, columns, syndrome) for trap in scheme.traps]
    bits = []
    for place, bit in enumerate(job.wanted):
        flips = [flips[place] for _, flips in results]
        flip = any_of(*network.gather("flip", "|", flips, network.target.arity - 1))
        bits.append(network.cell(f"fixed{bit}", xor(job.word[bit], flip)))
    nonzero = is_zero(network, "nonzero", job.syndrome) ^ 1
    if code.is_perfect and code.t == code.max_t:
        return Correction(bits, nonzero, FALSE)
    found = network.tree("found", "|", [found for found, _ in results])
    return Correction(bits, network.cell("correctable", all_of(found, nonzero)), found ^ 1)


TRAPPING = Method("error trapping over information sets", _cost, _build)
