"""Closing in on the distance of a large code from both sides, within fixed budgets.

Any codeword that is met lowers the upper bound. Two methods raise the lower bound: Brouwer and
Zimmermann's enumeration, and a search for two light errors that have the same syndrome.

An information set is k columns that determine the codeword. A `Table` is a numpy array with one
vector in each column, 64 bits to a row (see `sums.py`).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from hashlib import sha256
from math import comb
from operator import xor
from typing import NamedTuple

import numpy

from blockcoder.model.algebra.duality import independent_columns
from blockcoder.model.algebra.gf2 import Matrix, Span, parity
from blockcoder.model.analysis.distance.sums import (
    Table,
    choice_at,
    lightest_sum,
    pack,
    sums_of,
    table_rows,
)
from blockcoder.support.numbers import ceil_div

ELIMINATION_STEPS = 500_000
MOST_INFORMATION_SETS = 40
SAMPLED_WORDS = 40_000_000
ENUMERATED_WORDS = 130_000_000
SORTED_SYNDROMES = 9_000_000
# With k further above r than this, information sets overlap too much to prove anything.
MOST_K_ABOVE_R = 16


class _InformationSet(NamedTuple):
    """k columns, and for each of them the other bits of the codeword that has only that one."""

    positions: frozenset[int]
    checks: Table


class _Stage(NamedTuple):
    """Try all words with `weight` ones in this information set; the rest then weigh `bound`."""

    information_set: _InformationSet
    weight: int
    bound: int


def narrow(generator: Matrix, parity_check: Matrix, lower: int, upper: int) -> tuple[int, int]:
    """Tighter bounds on d. The lower is proven, and the upper is the weight of a codeword."""
    search = _Search(generator, parity_check, lower, upper)
    search.run()
    return search.lower, search.upper


def _scrambled(*key: int) -> int:
    """64 bits that look random, and are the same on every machine and in every Python."""
    return int.from_bytes(sha256(repr(key).encode()).digest()[:8], "big")


class _Search:
    """Holds the bounds `lower` and `upper` on d, which `run` moves towards each other."""

    def __init__(self, generator: Matrix, parity_check: Matrix, lower: int, upper: int) -> None:
        self.n = generator.width
        self.k = len(generator)
        self.r = len(parity_check)
        self.lower = lower
        self.upper = upper
        self._parity_check = parity_check
        self._all_weights_even = all(parity(row) == 0 for row in generator.rows)
        smaller_matrix = generator if self.k < self.r else parity_check
        self._columns = smaller_matrix.transpose().rows
        affordable = ELIMINATION_STEPS // (self.n * min(self.k, self.r))
        self._set_count = min(affordable, MOST_INFORMATION_SETS)

    def run(self) -> None:
        """Work out how far each proof can reach within its budget, and run those that help."""
        stages = self._stages()
        sorted_weight = 1
        while sorted_weight < self.n // 2 and comb(self.n, sorted_weight + 1) <= SORTED_SYNDROMES:
            sorted_weight += 1
        by_enumeration = self._possible_weight(stages[-1].bound if stages else 0)
        by_syndromes = self._possible_weight(2 * sorted_weight + 1)
        if by_syndromes >= by_enumeration and by_syndromes > self.lower:
            self._compare_syndromes(sorted_weight)
        self._sample()
        if by_enumeration > self.lower:
            self._enumerate(stages)

    def _possible_weight(self, bound: int) -> int:
        """The bound, or one more if it is odd and every codeword's weight is even."""
        if self._all_weights_even and bound % 2 == 1:
            return bound + 1
        return bound

    def _raise_lower_bound(self, bound: int) -> None:
        """Record that no codeword is lighter than `bound`, except perhaps among those seen."""
        self.lower = max(self.lower, min(self._possible_weight(bound), self.upper))

    def _information_set(self, order: Sequence[int]) -> _InformationSet:
        """The first k independent columns in this order, by eliminating in the smaller matrix."""
        from_generator = self.k < self.r
        if not from_generator:
            # Independent columns of H are check bits, so they are taken from the other end.
            order = order[::-1]
        rank = min(self.k, self.r)
        basis = independent_columns(self._columns, order, rank)
        span = Span(self._columns[j] for j in basis)
        others = sorted(set(order) - set(basis))
        rest = Matrix(tuple(span.coordinates(self._columns[j]) for j in others), rank)
        if from_generator:
            return _InformationSet(frozenset(basis), pack(rest.transpose().rows, self.r))
        return _InformationSet(frozenset(others), pack(rest.rows, self.r))

    def _shuffled_columns(self, seed: int) -> list[int]:
        return sorted(range(self.n), key=lambda j: _scrambled(seed, j))

    def _cost(self, weight: int) -> int:
        """The steps that `_try_words` takes."""
        return comb(self.k, weight) * table_rows(self.r)

    def _try_words(self, information_set: _InformationSet, weight: int) -> None:
        """Weigh every codeword with `weight` ones in the information set."""
        self.upper = min(self.upper, weight + lightest_sum(information_set.checks, weight))

    def _sample(self) -> None:
        """Look for light codewords among those with few ones in a shuffled information set."""
        budget = SAMPLED_WORDS
        for seed in range(self._set_count):
            if self.lower == self.upper:
                return
            information_set = self._information_set(self._shuffled_columns(seed))
            for weight in range(1, min(self.k, 3) + 1):
                # Three ones cost the most, so each set gets only its share of the budget for them.
                allowed = budget if weight < 3 else budget // self._set_count
                if self._cost(weight) <= allowed:
                    budget -= self._cost(weight)
                    self._try_words(information_set, weight)

    def _disjoint_sets(self, seed: int) -> Iterator[tuple[_InformationSet, int]]:
        """Information sets that overlap little, each with how many of its columns are reused."""
        order = self._shuffled_columns(seed)
        used: set[int] = set()
        for _ in range(min(self._set_count, ceil_div(self.n, self.k))):
            unused_first = [j for j in order if j not in used] + [j for j in order if j in used]
            information_set = self._information_set(unused_first)
            yield information_set, len(information_set.positions & used)
            used |= information_set.positions

    def _least_overlapping_sets(self) -> list[tuple[_InformationSet, int]]:
        """The best of several tries of `_disjoint_sets`."""
        tried = []
        for seed in range(max(2 * self._set_count * self.k // self.n, 1)):
            sets = list(self._disjoint_sets(seed))
            tried.append(sets)
            # No more than n // k sets can be disjoint, so no try can beat this one.
            if all(reused == 0 for _, reused in sets[: self.n // self.k]):
                break
        return min(tried, key=lambda sets: [reused for _, reused in sets])

    def _stages(self) -> list[_Stage]:
        """The plan of the Brouwer–Zimmermann search, as far as the budget reaches."""
        if self.k - self.r > MOST_K_ABOVE_R:
            return []
        sets = self._least_overlapping_sets()
        overlaps = [reused for _, reused in sets]
        # For each set, the weight up to which the plan has tried its words.
        tried = [0] * len(sets)
        budget = ENUMERATED_WORDS
        stages: list[_Stage] = []
        for weight in range(1, self.k + 1):
            for index, (information_set, reused) in enumerate(sets):
                # A set adds to the bound only once the weight reaches its overlap.
                while weight >= reused and tried[index] < weight:
                    tried[index] += 1
                    budget -= self._cost(tried[index])
                    if budget < 0:
                        return stages
                    bound = _least_unseen_weight(tried, overlaps)
                    stages.append(_Stage(information_set, tried[index], bound))
        return stages

    def _enumerate(self, stages: Sequence[_Stage]) -> None:
        """Carry out the plan, until the bounds meet."""
        for stage in stages:
            if self.lower == self.upper:
                return
            self._try_words(stage.information_set, stage.weight)
            self._raise_lower_bound(stage.bound)

    def _compare_syndromes(self, heaviest: int) -> None:
        """Sort the syndromes of the errors of each weight up to `heaviest`, to find equal ones.

        Two errors with one syndrome differ by a codeword. If no two errors of up to w bits have
        the same one, d is above 2w.
        """
        columns = self._parity_check.transpose().rows
        digests = pack(self._digests(columns), 64)
        lighter = numpy.zeros(1, numpy.uint64)
        for weight in range(1, heaviest + 1):
            if self.lower == self.upper:
                return
            syndromes = sums_of(digests, weight)[0]
            syndromes.sort()
            places = numpy.searchsorted(syndromes, lighter).clip(max=len(syndromes) - 1)
            shared_with_lighter = lighter[syndromes[places] == lighter]
            shared_within = syndromes[1:][syndromes[1:] == syndromes[:-1]]
            for total, shared in (
                (2 * weight - 1, shared_with_lighter),
                (2 * weight, shared_within),
            ):
                self._raise_lower_bound(total)
                if len(shared) > 0:
                    # The check below builds an array as large as this one.
                    del syndromes
                    if self.r <= 64 or _is_codeword(columns, digests, total, shared[0]):
                        self.upper = total
                    return
            self._raise_lower_bound(2 * weight + 1)
            lighter = syndromes

    def _digests(self, columns: Sequence[int]) -> Sequence[int]:
        """Syndromes mapped linearly to 64 bits: those that differ afterwards differed before."""
        if self.r <= 64:
            return columns
        digests = [0] * len(columns)
        for bit in range(64):
            mask = sum(_scrambled(bit, row) << (64 * row) for row in range(table_rows(self.r)))
            for j, column in enumerate(columns):
                digests[j] |= parity(column & mask) << bit
        return digests


def _least_unseen_weight(tried: Sequence[int], overlaps: Sequence[int]) -> int:
    """What a codeword weighs at least, if it has more ones in each set than were `tried` there.

    Its ones in the columns that a set shares with earlier sets may have been counted already.
    """
    pairs = zip(tried, overlaps, strict=True)
    return sum(max(weight + 1 - overlap, 0) for weight, overlap in pairs)


def _is_codeword(columns: Sequence[int], digests: Table, weight: int, digest: int) -> bool:
    """Whether two errors that share this digest, and have this weight in all, share a syndrome."""

    def matching_sums(error_weight: int) -> list[int]:
        return list(map(int, numpy.flatnonzero(sums_of(digests, error_weight)[0] == digest)))

    lighter = weight // 2
    heavier = weight - lighter
    # The first match and the last, so that two errors of the same weight are different ones.
    first_error = choice_at(matching_sums(lighter)[0], lighter)
    second_error = choice_at(matching_sums(heavier)[-1], heavier)
    return reduce(xor, (columns[j] for j in first_error + second_error)) == 0
