"""Reed-Solomon errors that come with erasures: every mix of the two, corner cases and rare words.

f symbols are marked, and e others are wrong. The bound is f + 2e ≤ n − k.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random
from typing import NamedTuple

from blockcoder.model.algebra.interleaving import join
from blockcoder.model.channel.power_sums import Error, ErrorAlgebra
from blockcoder.model.channel.rare_errors import in_turn, rare_errors
from blockcoder.model.code import Code
from blockcoder.model.forms import ReedSolomon

# How often a construction is tried that fails in a small field by coincidence.
DRAWS = 20
# About this many rare errors are a sample of all their kinds.
SHUFFLED = 12


class MarkedError(NamedTuple):
    """`error` is added to a codeword. `erasures` are the marked places, from 0 at the left."""

    error: int
    reason: str = ""
    erasures: Sequence[int] = ()


Errors = Iterator[MarkedError]


class Marking:
    """Makes such errors for a code, which may be interleaved. A beat holds `lanes` symbols."""

    def __init__(self, code: Code, random: Random, lanes: int = 1) -> None:
        self._code = code
        self._random = random
        self._lanes = lanes
        self._length = code.n // code.symbol_bits
        self._checks = code.component.r // code.symbol_bits
        self._one_word = self if code.depth == 1 else Marking(code.component, random)

    def _most_errors(self, f: int) -> int:
        return max(min(self._code.t, (self._checks - f) // 2), 0)

    def _error_at(self, places: Iterable[int]) -> int:
        symbols = [0] * self._length
        for place in places:
            symbols[place] = self._random.randrange(1, 1 << self._code.symbol_bits)
        return self._code.from_symbols(symbols, self._code.n)

    def _with_marks(self, marks: Sequence[int], e: int, wrong: float, reason: str) -> MarkedError:
        """With e errors elsewhere. A marked symbol is wrong with the chance `wrong`."""
        others = sorted(set(range(self._length)).difference(marks))
        places = self._random.sample(others, min(e, len(others)))
        places += [place for place in marks if self._random.random() < wrong]
        return MarkedError(self._error_at(places), reason, marks)

    def _mix(self, f: int, e: int, wrong: float = 0.8) -> MarkedError:
        marks = self._random.sample(range(self._length), min(f, self._length))
        return self._with_marks(marks, e, wrong, "")

    def _random_mix(self) -> MarkedError:
        f = self._random.randint(0, self._checks)
        return self._mix(f, self._random.randint(0, self._most_errors(f)))

    def _among_others(self, chosen: MarkedError) -> MarkedError:
        """From an error of one word. The others are correctable, so they hide no wrong flag."""
        code = self._code
        if code.depth == 1:
            return chosen
        words = [self._one_word._random_mix() for _ in range(code.depth)]
        words[self._random.randrange(code.depth)] = chosen
        # `join` counts the words from the top of the int.
        errors = [word.error for word in words][:: -1 if code.bit_order == "lsb" else 1]
        marks = [
            place * code.depth + index
            for index, word in enumerate(words)
            for place in word.erasures
        ]
        return MarkedError(join(errors, code.n, code.symbol_bits), chosen.reason, marks)

    def marks_for(self, error: int) -> list[int]:
        """Some marks to go with any error: on its symbols, and elsewhere."""
        symbols = self._code.to_symbols(error, self._code.n)
        wrong = [place for place, symbol in enumerate(symbols) if symbol]
        marks = set(self._random.sample(wrong, self._random.randint(0, len(wrong))))
        spare = self._checks * self._code.depth - 2 * len(wrong) + len(marks)
        further = self._random.randint(0, max(spare, 0))
        return sorted(marks.union(self._random.sample(range(self._length), further)))

    def mixes(self) -> Errors:
        """Each f and e within the bound once, in random order, but those on the bound first."""
        pairs = [(f, e) for f in range(self._checks + 1) for e in range(self._most_errors(f) + 1)]
        self._random.shuffle(pairs)
        pairs.sort(key=lambda pair: pair[1] < self._most_errors(pair[0]))
        for f, e in pairs:
            yield self._among_others(self._one_word._mix(f, e))

    def _counts(self) -> Errors:
        """At the bound and beyond it, and with marked symbols that are right."""
        checks, t = self._checks, self._code.t
        # A counter of marks that wraps would take these for few.
        wrapped = 1 << checks.bit_length()
        cases = [
            (checks, 0, 1),
            (checks + 1, 0, 0),
            (checks - 1, 1, 1),
            (checks, 0, 0),
            (self._length, 0, 0),
            (checks + 1, 0, 1),
            (1, 0, 0),
            (checks - 2, 1, 0),
            (wrapped, 0, 0),
            (wrapped + 1, 1, 0),
            (2 * wrapped, 0, 0),
            (checks, 1, 1),
            (1, t + 1, 1),
            (self._length, 0, 1),
        ]
        beyond = [(f, self._most_errors(f) + more, 0.8) for f in range(checks) for more in (1, 2)]
        self._random.shuffle(beyond)
        for f, e, wrong in (*cases, *beyond):
            yield self._among_others(self._one_word._mix(f, e, wrong))

    def _places(self) -> Errors:
        """As many marks as can be corrected, or a few, at the edges of the word and of a beat."""
        length, lanes, depth = self._length, self._lanes, self._code.depth
        most = self._checks * depth
        places = range(length)
        beat = lanes * self._random.randrange(max((length - most) // lanes, 1))
        message_end = length - most
        choices = {
            "the marks are the checks": places[-most:],
            "the marks are the first symbols": places[:most],
            "the first and the last symbol are marked": [0, length - 1],
            "one beat is marked": places[beat:][: min(lanes, most)],
            "the marks fill whole beats": places[beat:][:most],
            "the marks lie around the message's end": places[max(message_end - most // 2, 0) :][
                :most
            ],
            "the marks are in every lane in turn": places[:: lanes + 1][: self._checks],
            "one more symbol than the checks is marked": places[-most - 1 :],
        }
        for lane in self._random.sample(range(lanes), lanes):
            choices[f"the marks are in lane {lane}"] = places[lane::lanes][: self._checks]
        for reason, marks in choices.items():
            yield self._with_marks(marks, self._most_errors(len(marks)), 1, reason)

    def corner_cases(self) -> Errors:
        return in_turn([self._counts(), self._places()])

    def rare(self) -> Errors:
        """Words that take the solver down its rare paths after each number of erasures."""
        counts = list(range(1, self._checks - 1))
        self._random.shuffle(counts)
        rare = _RareWords(self._code.component, self._random)
        kinds = [
            in_turn([rare.after_erasures(f) for f in counts]),
            rare.marked_roots(counts),
            rare.zero_coefficients(),
            rare.zero_sums(),
        ]
        return map(self._among_others, in_turn([kinds[0], *kinds, kinds[0]]))


class _RareWords:
    """For one word. Places here count from its end, as in `ErrorAlgebra`.

    With Γ the locator of f erasures, the last n − k − f terms of Γ · S are the power sums of the
    other errors, each value Y taken as Y · Γ(1/X). They are those of the *remaining code*, which
    lacks the first f roots. After the erasures, a solver takes the path that it would in that code.
    """

    def __init__(self, code: Code, random: Random) -> None:
        assert isinstance(code.form, ReedSolomon)
        self._code = code
        self._zeros = code.form.zeros
        self._random = random
        self._algebra = ErrorAlgebra(self._zeros, random)

    def _remaining_code(self, f: int) -> Code:
        zeros = replace(self._zeros, count=self._zeros.count - f, first=self._zeros.first + f)
        return Code.of(ReedSolomon(zeros)).with_t(min(self._code.t, zeros.count // 2))

    def _marked(self, error: Error, marks: Iterable[int], reason: str) -> MarkedError:
        zeros = self._zeros
        bits = zeros.word([error.get(place, 0) for place in range(zeros.length)])
        erasures = [zeros.length - 1 - place for place in marks]
        return MarkedError(self._code.wiring.turned(bits, self._code.n), reason, erasures)

    def _seen_as(self, bits: int, f: int, reason: str, marked: Sequence[int] = ()) -> MarkedError:
        """The error that the remaining code sees as `bits`, with f marks that include `marked`."""
        zeros, field = self._zeros, self._zeros.field
        seen = {place: value for place, value in enumerate(zeros.elements(bits)) if value}
        free = sorted(set(range(zeros.length)).difference(seen, marked))
        marks = [*marked, *self._random.sample(free, f - len(marked))]
        locator = zeros.locator(marks)
        error = self._algebra.error_at(marks)
        for place, value in seen.items():
            factor = field.evaluate(locator, zeros.power(-place))
            error[place] = field.mul(value, field.power(factor, -1))
        return self._marked(error, marks, f"after the erasures {reason}")

    def after_erasures(self, f: int) -> Errors:
        """All the rare errors of the remaining code. The first few come in random order."""
        errors = rare_errors(self._remaining_code(f), self._random)
        first = list(islice(errors, SHUFFLED))
        self._random.shuffle(first)
        for some in (first, errors):
            for bits, reason in some:
                yield self._seen_as(bits, f, reason)

    def marked_roots(self, counts: Sequence[int]) -> Errors:
        """Errors whose own locator has a root on a marked place, which is so a double root."""
        zeros = self._zeros
        for f in counts:
            remaining = self._remaining_code(f)
            checks = zeros.count - f
            place = self._random.randrange(checks, zeros.length)
            error = self._algebra.random_error(remaining.t - 1) | self._algebra.error_at([place])
            bits = zeros.word([error.get(at, 0) for at in range(zeros.length)])
            # This has the same power sums, and lies in the check symbols alone.
            bits ^= remaining.encode(bits >> remaining.r)
            yield self._seen_as(bits, f, "the locator has a root on a marked place", [place])

    def _all_marked(self, draws: Iterable[Error | None], reason: str) -> Errors:
        """The first draw that has a solution, with a mark on each of its symbols."""
        error = next(filter(None, draws), None)
        if error is not None:
            yield self._marked(error, error, reason)

    def zero_coefficients(self) -> Errors:
        f = self._zeros.count
        for power in self._random.sample(range(1, f), f - 1):
            draws = (self._algebra.with_zero_coefficient(f, power) for _ in range(DRAWS))
            yield from self._all_marked(draws, f"the erasures' locator has no term x^{power}")

    def zero_sums(self) -> Errors:
        zeros = self._zeros
        for exponent in self._random.sample(zeros.exponents, zeros.count):
            f = self._random.randint(2, zeros.count)
            draws = (self._algebra.with_zero_sum(f, exponent) for _ in range(DRAWS))
            yield from self._all_marked(draws, f"the power sum S{exponent} is zero")
