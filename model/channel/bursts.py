"""The bursts that a code corrects, and the errors that try their decoder hardest."""

from collections.abc import Iterator
from itertools import chain, zip_longest
from random import Random

from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.model.algebra.polynomial import remainder
from blockcoder.model.analysis.bursts import burst_count, shortest_collision
from blockcoder.model.code import Code
from blockcoder.model.forms import generator_of

# Errors, each with what is special about it.
Errors = Iterator[tuple[int, str]]


def corrected_burst(code: Code) -> int:
    """L, if the code is cyclic and corrects just the bursts of up to L bits, listed or not. Else 0.

    >>> from blockcoder import cyclic
    >>> corrected_burst(cyclic(0b1111001, 15).with_bursts(3))
    3
    """
    if code.burst:
        return code.burst
    if code.t > 1 or code.depth > 1 or generator_of(code.form) is None:
        return 0
    length = max((pattern[-1] - pattern[0] + 1 for pattern in code.patterns), default=code.t)
    if length and code.correctable_count == burst_count(code.n, length):
        return length
    return 0


def telling_bursts(code: Code, length: int, width: int, random: Random) -> Errors:
    """For a decoder of bursts of up to `length` bits, which takes `width` bits a clock.

    The kinds take turns, so that the first few errors are a sample of them all.
    """
    kinds = _Kinds(code, length, width, random)
    turns = zip_longest(
        kinds.in_each_lane(),
        kinds.at_the_ends(),
        kinds.outside_the_word(),
        kinds.across_the_message_end(),
        kinds.across_each_beat(),
        kinds.too_long(),
        kinds.one_wrong_check(),
    )
    for error, reason in filter(None, chain.from_iterable(turns)):
        yield code.wiring.turned(error, code.n), reason


class _Kinds:
    """One method for each kind of error. An error's top bit is the word's first."""

    def __init__(self, code: Code, length: int, width: int, random: Random) -> None:
        poly = generator_of(code.form)
        assert poly is not None
        self._poly = poly
        self._code = code
        self._length = length
        self._width = width
        self._random = random

    def _pattern(self, size: int) -> int:
        """A random burst whose first and last bits are wrong."""
        return self._random.getrandbits(size) | (1 << (size - 1)) | 1

    def _placed(self, pattern: int, start: int) -> int:
        """The burst from this column on, or else as near to it as it fits."""
        last_start = self._code.n - pattern.bit_length()
        return pattern << (last_start - min(max(start, 0), last_start))

    def _shuffled(self, count: int) -> list[int]:
        return self._random.sample(range(count), count)

    def in_each_lane(self) -> Errors:
        length = self._length
        beats = max((self._code.k - length) // self._width, 1)
        for pattern in (all_ones(length), (1 << (length - 1)) | 1, 1):
            for lane in self._shuffled(min(self._width, self._code.n)):
                start = self._random.randrange(beats) * self._width + lane
                yield self._placed(pattern, start), f"a burst starts in lane {lane}"

    def at_the_ends(self) -> Errors:
        for size in range(self._length, 0, -1):
            yield self._placed(self._pattern(size), 0), f"a burst of {size} starts the word"
            yield self._pattern(size), f"a burst of {size} ends the word"

    def across_the_message_end(self) -> Errors:
        for in_message in self._shuffled(self._length + 1):
            burst = self._placed(self._pattern(self._length), self._code.k - in_message)
            yield burst, f"a burst has {in_message} bits in the message"

    def across_each_beat(self) -> Errors:
        for beat in self._shuffled((self._code.n - 1) // self._width):
            start = (beat + 1) * self._width - self._random.randint(1, max(self._length - 1, 1))
            yield self._placed(self._pattern(self._length), start), f"a burst leaves beat {beat}"

    def too_long(self) -> Errors:
        size, n = self._length + 1, self._code.n
        for start in (0, n, self._code.k - size // 2, *self._shuffled(min(self._width, n))):
            yield self._placed(self._pattern(size), start), "a burst is one bit too long"
        collision = shortest_collision(self._poly, n)
        yield collision.early, "a burst has the syndrome of another"

    def outside_the_word(self) -> Errors:
        """Errors with the syndrome of a burst that is partly or wholly outside the word."""
        n = self._code.n
        for outside in (1, self._length, *range(2, self._length)):
            pattern = self._pattern(self._length)
            before = remainder(pattern << (n + outside - self._length), self._poly)
            yield before, f"it looks like a burst with {outside} bits before the word"
            behind = pattern
            for _ in range(outside):
                behind = (behind ^ self._poly if behind % 2 else behind) >> 1
            yield behind, f"it looks like a burst with {outside} bits behind the word"
            wrapped = (pattern >> outside) | (pattern % (1 << outside) << (n - outside))
            yield wrapped, "a burst wraps round the word's end"

    def one_wrong_check(self) -> Errors:
        """Shifted to where a burst would be trapped, the remainder has one wrong bit beside it."""
        length, r = self._length, self._code.r
        for extra in self._shuffled(r - length):
            near_miss = self._pattern(length) ^ (1 << (length + extra))
            start = self._random.randint(0, self._code.k)
            yield self._placed(near_miss, start), "one more bit is wrong before a burst"
