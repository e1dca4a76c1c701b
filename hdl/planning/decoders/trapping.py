"""Error trapping over disjoint information sets: the decoder for Golay and low-rate codes.

An information set is k bits of the word that fix the codeword. Of m disjoint ones, one holds at
most t / m errors. Guess those; the syndrome in that set's systematic form then shows the errors
everywhere else, and the guess is right if they are few enough. For the extended Golay code that is
2 sets and 26 tests, not 2,324 patterns.

`_build` adds the logic to `job.network`. Its signals are literals: ints that name a node of that
network, or its inverse. `job.wanted` has the numbers of the bits to correct, and `job.fixed(bit,
flip)` is that received bit XOR `flip`. `_cost` estimates the gates, and is None for a code that
this method cannot do.

Columns and error patterns are plain numbers. `combine(selector, vectors)` is the XOR of the vectors
that the selector's ones pick, and `span.express(vector)` finds such a selector.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.counting import at_most
from blockcoder.hdl.planning.logic.formula import FALSE, all_of, any_of, negated, plus_constant, xor
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.model.algebra.gf2 import Span, all_ones, combine, ones, row_masks
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.code import Code

MOST_GATES = 40_000
GATES_FOR_EACH_BIT = 4
LONGEST_MESSAGE = 64

_DOCS = {
    "setN_shown": "The errors outside an information set, if there is none inside it.",
    "count": "Counts of the errors that are left after each guess. Few enough make it right.",
    "setN_trapped": "What the right guess changes in each bit; the last says that there is one.",
    "found": "Some guess in some information set is right.",
}


class Trap(NamedTuple):
    """The bits of an information set, and the most errors that are guessed in it."""

    inside: tuple[int, ...]
    guessed: int


class Scheme(NamedTuple):
    """Traps that catch every correctable error between them.

    With `extended`, the word has a bit n: an overall parity bit that the decoder makes up.
    """

    traps: tuple[Trap, ...]
    extended: bool

    @property
    def tests(self) -> int:
        """How many guesses there are in all the traps together."""
        return sum(sphere_volume(len(trap.inside), trap.guessed) for trap in self.traps)


def _disjoint_sets(columns: Sequence[int], k: int, first: Sequence[int]) -> list[tuple[int, ...]]:
    """Disjoint sets of k independent columns of G, found greedily. `first` is tried first."""
    sets: list[tuple[int, ...]] = []
    waiting = [*first, *(bit for bit in range(len(columns)) if bit not in first)]
    while True:
        span = Span()
        inside = []
        for bit in waiting:
            is_independent = span.add(columns[bit])
            if is_independent:
                inside.append(bit)
        if len(inside) < k:
            return sets
        sets.append(tuple(inside))
        waiting = [bit for bit in waiting if bit not in inside]


def _schemes(code: Code) -> Iterator[Scheme]:
    """A scheme for each number of sets, without an overall parity bit and with one."""
    columns = list(code.wiring.codeword_masks)
    choices = [(False, columns)]
    parity_column = combine(all_ones(code.n), columns)
    if parity_column:
        choices.append((True, [*columns, parity_column]))
    for extended, available in choices:
        sets = _disjoint_sets(available, code.k, code.wiring.information_bits)
        for count in range(1, min(len(sets), code.t + 1) + 1):
            # To escape, an error needs share + 1 bits in each of the first spare + 1 sets, and
            # `share` in each other. That is t + 1 bits.
            share, spare = divmod(code.t, count)
            traps = []
            for number in range(count):
                guessed = share if number <= spare else share - 1
                traps.append(Trap(sets[number], min(guessed, code.k)))
            yield Scheme(tuple(traps), extended)


@lru_cache(maxsize=8)
def _best_scheme(code: Code) -> Scheme:
    return min(_schemes(code), key=lambda scheme: scheme.tests)


def _cost(code: Code) -> int | None:
    if code.t < 2 or code.patterns or code.k > LONGEST_MESSAGE:
        return None
    cost = _best_scheme(code).tests * code.r * GATES_FOR_EACH_BIT
    return cost if cost <= MOST_GATES else None


def _trap(
    job: Job, name: str, trap: Trap, columns: Sequence[int], syndrome: Sequence[int]
) -> tuple[int, list[int]]:
    """Whether a guess in this set is right, and if so the error in each wanted bit.

    `columns` are those of H.
    """
    network = job.network
    outside = [bit for bit in range(len(columns)) if bit not in trap.inside]
    span = Span(columns[bit] for bit in outside)
    # For each bit of the syndrome, the error outside the set that gives just that bit.
    units = [span.express(1 << row) or 0 for row in range(len(syndrome))]
    shown = multiply(network, f"{name}_shown", syndrome, row_masks(units, len(units)))
    # For each guess: whether it is right, and how the error then differs from `shown`.
    is_right, differences = [], []
    for weight in range(trap.guessed + 1):
        for guess in combinations(trap.inside, weight):
            inside = sum(1 << bit for bit in guess)
            effect = combine(combine(inside, columns), units)
            is_right.append(at_most(network, plus_constant(shown, effect), job.code.t - weight))
            differences.append(inside | sum(1 << outside[i] for i in ones(effect)))
    # At most one guess is right, so an XOR serves as their OR, and terms can be shared.
    guesses_that_change = row_masks(differences, len(columns))
    masks = [guesses_that_change[bit] for bit in job.wanted]
    masks.append(all_ones(len(is_right)))
    *changes, found = multiply(network, f"{name}_trapped", is_right, masks)
    shown_at = dict(zip(outside, shown, strict=True))
    flips = []
    for bit, change in zip(job.wanted, changes, strict=True):
        shown_error = network.cell("flip", all_of(found, shown_at.get(bit, FALSE)))
        flips.append(network.cell("flip", xor(shown_error, change)))
    return found, flips


def _build(job: Job) -> Correction:
    code, network = job.code, job.network
    network.docs.update(_DOCS)
    scheme = _best_scheme(code)
    columns = list(code.wiring.error_syndromes)
    syndrome = list(job.syndrome)
    if scheme.extended:
        # The made-up bit gives the error the parity of t, so t errors or fewer stay so.
        columns = [column | (1 << code.r) for column in (*columns, 0)]
        syndrome.append(code.t % 2)
    found_by_trap, flips_by_trap = [], []
    for number, trap in enumerate(scheme.traps):
        found, flips = _trap(job, f"set{number}", trap, columns, syndrome)
        found_by_trap.append(found)
        flips_by_trap.append(flips)
    bits = []
    for place, bit in enumerate(job.wanted):
        votes = [flips[place] for flips in flips_by_trap]
        flip = any_of(*network.gather("flip", "|", votes, network.target.arity - 1))
        bits.append(job.fixed(bit, flip))
    nonzero = network.tree("nonzero", "|", job.syndrome)
    if code.is_perfect and code.t == code.max_t:
        return Correction(bits, nonzero, FALSE)
    found = network.tree("found", "|", found_by_trap)
    return Correction(bits, network.cell("correctable", all_of(found, nonzero)), negated(found))


TRAPPING = Method("error trapping over information sets", _cost, _build)
