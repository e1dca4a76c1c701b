"""Words to try: all of them for small codes, corner cases and seeded random ones for large."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices
from blockcoder.model.text.tables import coset_leaders

EXHAUSTIVE_WORDS = 4096
RANDOM_WORDS = 400
# Longer codes that only a sequential decoder reaches get a few chosen words, not every bit's.
LONGEST_IN_FULL = 1024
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

    @property
    def is_long(self) -> bool:
        code = self.code
        return code.n > LONGEST_IN_FULL and (code.t > 3 or not isinstance(code.form, Matrices))

    def messages(self) -> list[int]:
        k, random = self.code.k, self.random
        if self.is_long:
            return [
                0,
                (1 << k) - 1,
                1,
                1 << k - 1,
                *(random.getrandbits(k) for _ in range(self.scaled(24))),
            ]
        if 1 << k <= max(self.scaled(EXHAUSTIVE_WORDS), 16):
            return random.sample(range(1 << k), 1 << k)
        corners = [0, (1 << k) - 1, *(1 << bit for bit in range(k))]
        return corners + [random.getrandbits(k) for _ in range(self.scaled(RANDOM_WORDS))]

    def random_error(self, weight: int) -> int:
        return self._error_among(range(self.code.n // self.code.symbol_bits), weight)

    def _error_among(self, symbols: Sequence[int], weight: int) -> int:
        """In `weight` of these symbols, which count from the vector's lowest."""
        size, random = self.code.symbol_bits, self.random
        chosen = random.sample(symbols, min(weight, len(symbols)))
        return sum((random.randrange(1, 1 << size) if size > 1 else 1) << size * s for s in chosen)

    def telling_errors(self, count: int) -> list[int]:
        """Errors at the edges of the code's power and of the word, then random ones to `count`."""
        code, t, size = self.code, self.code.t, self.code.symbol_bits
        places = [code.wiring.bit(j, code.n // size) for j in range(code.n // size)]
        last, checks = code.k // size - 1, places[code.k // size :]
        ends = [places[0], places[-1], places[last], checks[0]]
        errors = [
            self.random_error(t),
            0,
            self.random_error(t + 1),
            self._error_among(ends[:1], 1),
            self._error_among(ends[1:2], 1),
            self._error_among(checks, max(t, 1)),
            self.random_error(max(t - 1, 0)),
            self._error_among(list(dict.fromkeys(ends))[: max(t, 1)], 4),
            self._error_among(places[max(last - t // 2, 0) :][:t], t),
            self._error_among(places[-t - 1 :], t + 1),
            self.random.getrandbits(code.n),
        ]
        weights = cycle([t, t + 1, t, *range(1, t), t + 2, 2 * t + 1])
        return errors + [self.random_error(w) for w in islice(weights, max(count - len(errors), 0))]

    def _errors(self) -> Iterator[int]:
        """No error, each single one and listed pattern, then the rest in full or by sample."""
        code, budget = self.code, self.scaled(EXHAUSTIVE_WORDS)
        yield from (0, *(1 << bit for bit in range(code.n)), *code.wiring.patterns)
        if code.correctable_count <= budget * (1 if code.symbol_bits == 1 else 3):
            yield from (error for _, error in code.syndrome_table() if error.bit_count() > 1)
        if (
            1 << code.r <= min(budget, EXHAUSTIVE_WORDS) // 2
            and code.n <= 128
            and code.symbol_bits == 1
        ):
            yield from coset_leaders(code)
        weights = [0, *range(2, code.t + 4), code.t, code.t + 1, code.d_at_least - 1 - code.t]
        for turn in range(self.scaled(RANDOM_WORDS) * min(max(code.t, 1), 8)):
            yield self.random_error(weights[turn % len(weights)])
        yield from (self.random.getrandbits(code.n) for _ in range(self.scaled(40)))

    def received_words(self) -> list[Received]:
        code, random, fast = self.code, self.random, self.fast_flags
        promise = code.d_at_least - 1 - code.t if fast else code.n
        listed = set(code.wiring.patterns)
        if self.is_long:
            pairs = [(random.getrandbits(code.k), e) for e in self.telling_errors(self.scaled(24))]
        elif 1 << code.n <= max(self.scaled(EXHAUSTIVE_WORDS), 128):
            pairs = [(m, error) for error in coset_leaders(code) for m in range(1 << code.k)]
            random.shuffle(pairs)
        else:
            pairs = [(random.getrandbits(code.k), error) for error in self._errors()]
        words = [
            Received(code.encode(message) ^ error, code.weight(error) <= promise or error in listed)
            for message, error in pairs
        ]
        return [*words, Received(0, not fast), Received((1 << code.n) - 1, not fast)]
