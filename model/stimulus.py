"""Words to try: all of them for small codes, corner cases and seeded random ones for large."""

from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.tables import coset_leaders

EXHAUSTIVE_WORDS = 4096
RANDOM_WORDS = 400
MOST_EFFORT = 10_000


class Received(NamedTuple):
    """`promised` is off where fast flags leave the message and the flags unspecified."""

    word: int
    promised: bool


class Stimulus(NamedTuple):
    """`effort` scales the number of words."""

    code: Code
    random: Random
    effort: float = 1
    fast_flags: bool = False

    def scaled(self, count: int) -> int:
        return max(1, int(count * self.effort))

    def messages(self) -> list[int]:
        k, random = self.code.k, self.random
        if 1 << k <= max(self.scaled(EXHAUSTIVE_WORDS), 16):
            return random.sample(range(1 << k), 1 << k)
        corners = [0, (1 << k) - 1, *(1 << bit for bit in range(k))]
        return corners + [random.getrandbits(k) for _ in range(self.scaled(RANDOM_WORDS))]

    def random_error(self, weight: int) -> int:
        n = self.code.n
        return sum(1 << bit for bit in self.random.sample(range(n), min(weight, n)))

    def _errors(self) -> Iterator[int]:
        """No error, each single one and listed pattern, then the rest in full or by sample."""
        code, budget = self.code, self.scaled(EXHAUSTIVE_WORDS)
        yield from (0, *(1 << bit for bit in range(code.n)), *code.wiring.patterns)
        if code.correctable_count <= budget:
            yield from (error for _, error in islice(code.syndrome_table(), code.n, None))
        if 1 << code.r <= min(budget, EXHAUSTIVE_WORDS) // 2 and code.n <= 128:
            yield from coset_leaders(code)
        weights = [0, *range(2, code.t + 4), code.t, code.t + 1, code.d_at_least - 1 - code.t]
        for turn in range(self.scaled(RANDOM_WORDS) * min(max(code.t, 1), 8)):
            yield self.random_error(weights[turn % len(weights)])
        yield from (self.random.getrandbits(code.n) for _ in range(self.scaled(40)))

    def received_words(self) -> list[Received]:
        code, random, fast = self.code, self.random, self.fast_flags
        promise = code.d_at_least - 1 - code.t if fast else code.n
        listed = set(code.wiring.patterns)
        if 1 << code.n <= max(self.scaled(EXHAUSTIVE_WORDS), 128):
            pairs = [(m, error) for error in coset_leaders(code) for m in range(1 << code.k)]
            random.shuffle(pairs)
        else:
            pairs = [(random.getrandbits(code.k), error) for error in self._errors()]
        words = [
            Received(code.encode(message) ^ error, error.bit_count() <= promise or error in listed)
            for message, error in pairs
        ]
        return [*words, Received(0, not fast), Received((1 << code.n) - 1, not fast)]
