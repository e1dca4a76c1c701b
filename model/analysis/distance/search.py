"""Closing in on the distance of a large code from both sides, within fixed budgets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from hashlib import sha256
from math import comb
from operator import xor
from typing import NamedTuple

import numpy

from blockcoder.model.algebra.gf2 import Matrix, Span, parity
from blockcoder.model.analysis.distance.sums import (
    Table,
    choice_at,
    lightest_sum,
    pack,
    sums_of,
    words,
)

ELIMINATION_STEPS = 500_000
MOST_INFORMATION_SETS = 40
SAMPLED_WORDS = 40_000_000
ENUMERATED_WORDS = 130_000_000
SORTED_SYNDROMES = 9_000_000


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
    return int.from_bytes(sha256(repr(key).encode()).digest()[:8], "big")


class _Search:
    def __init__(self, generator: Matrix, parity_check: Matrix, lower: int, upper: int) -> None:
        self.n, self.k, self.r = generator.width, len(generator), len(parity_check)
        self.lower, self.upper = lower, upper
        self._generator, self._parity_check = generator, parity_check
        self._even = not any(map(parity, generator.rows))
        self._columns = (generator if self.k < self.r else parity_check).transpose().rows
        affordable = ELIMINATION_STEPS // (self.n * min(self.k, self.r))
        self._set_count = min(affordable, MOST_INFORMATION_SETS)

    def run(self) -> None:
        stages = self._stages()
        sorted_weight = 1
        while sorted_weight < self.n // 2 and comb(self.n, sorted_weight + 1) <= SORTED_SYNDROMES:
            sorted_weight += 1
        by_enumeration = self._rounded(stages[-1].bound if stages else 0)
        by_collision = self._rounded(2 * sorted_weight + 1)
        if by_collision >= by_enumeration and by_collision > self.lower:
            self._collide(sorted_weight)
        self._sample()
        if by_enumeration > self.lower:
            self._enumerate(stages)

    def _rounded(self, bound: int) -> int:
        return bound + bound % 2 if self._even else bound

    def _prove(self, bound: int) -> None:
        """No codeword is lighter than `bound`, except perhaps among those seen."""
        self.lower = max(self.lower, min(self._rounded(bound), self.upper))

    def _information_set(self, order: Sequence[int]) -> _InformationSet:
        """The first k independent columns in this order, by eliminating in the smaller matrix."""
        from_generator = self.k < self.r
        order = order if from_generator else order[::-1]
        probe = Span()
        size = min(self.k, self.r)
        basis = [j for j in order if len(probe) < size and probe.add(self._columns[j])]
        span, others = Span(self._columns[j] for j in basis), sorted(set(order) - set(basis))
        rest = Matrix(tuple(span.express(self._columns[j]) or 0 for j in others), size)
        if from_generator:
            return _InformationSet(frozenset(basis), pack(rest.transpose().rows, self.r))
        return _InformationSet(frozenset(others), pack(rest.rows, self.r))

    def _shuffled(self, seed: int) -> list[int]:
        return sorted(range(self.n), key=lambda j: _scrambled(seed, j))

    def _cost(self, weight: int) -> int:
        return comb(self.k, weight) * words(self.r)

    def _try(self, information_set: _InformationSet, weight: int) -> None:
        self.upper = min(self.upper, weight + lightest_sum(information_set.checks, weight))

    def _sample(self) -> None:
        """Look for light codewords among those with few ones in a shuffled information set."""
        budget = SAMPLED_WORDS
        for seed in range(self._set_count):
            if self.lower == self.upper:
                return
            information_set = self._information_set(self._shuffled(seed))
            for weight in (1, 2, 3)[: self.k]:
                if self._cost(weight) <= (budget if weight < 3 else budget // self._set_count):
                    budget -= self._cost(weight)
                    self._try(information_set, weight)

    def _disjoint_sets(self, seed: int) -> Iterator[tuple[_InformationSet, int]]:
        """Information sets that overlap little, each with how many of its columns are reused."""
        order, used = self._shuffled(seed), frozenset[int]()
        for _ in range(min(self._set_count, -(-self.n // self.k))):
            information_set = self._information_set(sorted(order, key=used.__contains__))
            yield information_set, len(information_set.positions & used)
            used |= information_set.positions

    def _least_overlapping_sets(self) -> list[tuple[_InformationSet, int]]:
        tried = []
        for seed in range(max(2 * self._set_count * self.k // self.n, 1)):
            tried.append(list(self._disjoint_sets(seed)))
            if not any(reused for _, reused in tried[-1][: self.n // self.k]):
                break
        return min(tried, key=lambda sets: [reused for _, reused in sets])

    def _stages(self) -> list[_Stage]:
        """The plan of the Brouwer–Zimmermann search, as far as the budget reaches."""
        if self.k - self.r > 16:
            return []
        sets = self._least_overlapping_sets()
        stages: list[_Stage] = []
        done, budget, bound = [0] * len(sets), ENUMERATED_WORDS, 0
        for weight in range(1, self.k + 1):
            for index, (information_set, reused) in enumerate(sets):
                # An unseen word has over `done` ones in each set, less those in reused columns.
                while weight >= reused and done[index] < weight:
                    done[index] += 1
                    budget -= self._cost(done[index])
                    if budget < 0:
                        return stages
                    bound = sum(max(w + 1 - s[1], 0) for w, s in zip(done, sets, strict=True))
                    stages.append(_Stage(information_set, done[index], bound))
        return stages

    def _enumerate(self, stages: Sequence[_Stage]) -> None:
        for stage in stages:
            if self.lower == self.upper:
                return
            self._try(stage.information_set, stage.weight)
            self._prove(stage.bound)

    def _collide(self, heaviest: int) -> None:
        """Two errors with one syndrome differ by a codeword; if none do, d is past their sum."""
        columns = self._parity_check.transpose().rows
        digests = pack(self._digests(columns), 64)
        lighter = numpy.zeros(1, numpy.uint64)
        for weight in range(1, heaviest + 1):
            if self.lower == self.upper:
                return
            syndromes = sums_of(digests, weight)[0]
            syndromes.sort()
            places = numpy.searchsorted(syndromes, lighter).clip(max=len(syndromes) - 1)
            odd = lighter[syndromes[places] == lighter]
            even = syndromes[1:][syndromes[1:] == syndromes[:-1]]
            for total, repeated in ((2 * weight - 1, odd), (2 * weight, even)):
                self._prove(total)
                if len(repeated):
                    del syndromes
                    if self.r <= 64 or _is_codeword(columns, digests, total, repeated[0]):
                        self.upper = total
                    return
            self._prove(2 * weight + 1)
            lighter = syndromes

    def _digests(self, columns: Sequence[int]) -> Sequence[int]:
        """Syndromes mapped linearly to 64 bits: those that differ afterwards differed before."""
        if self.r <= 64:
            return columns
        masks = [
            sum(_scrambled(bit, word) << 64 * word for word in range(words(self.r)))
            for bit in range(64)
        ]
        return [sum(parity(c & mask) << bit for bit, mask in enumerate(masks)) for c in columns]


def _is_codeword(columns: Sequence[int], digests: Table, weight: int, digest: int) -> bool:
    """Whether two errors that share this digest, and have this weight in all, share a syndrome."""
    chosen = []
    for size, which in ((weight // 2, 0), ((weight + 1) // 2, -1)):
        index = numpy.flatnonzero(sums_of(digests, size)[0] == digest)[which]
        chosen += choice_at(int(index), size)
    return reduce(xor, (columns[j] for j in chosen)) == 0
