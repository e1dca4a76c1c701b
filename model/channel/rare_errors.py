"""Errors that take an algebraic decoder down its rare paths.

In GF(2^m), chance makes a power sum or a discrepancy zero in one word of 2^m. So these errors are
constructed. Rounds count from 0, with one for each power sum.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random
from typing import NamedTuple, TypeVar

from blockcoder.model.algebra.gf2 import Span, all_ones, all_sums, ones
from blockcoder.model.algebra.interleaving import join
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.channel.power_sums import Error, ErrorAlgebra, massey_rounds
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code

# A construction is given up after this many times the draws that it should take. In a small field
# many draws fail by coincidence, so each gets some more.
PATIENCE, SPARE_DRAWS = 10, 50
# A short word in a large field may have no solution at all, so there is an end to the draws.
MOST_DRAWS = 3000
# A binary error with a long jump takes many draws. Past this many, the jump is made beyond t only.
MOST_DRAWS_FOR_A_JUMP = 64
# How many results of a code's further checks, such as an overall parity, go with one set of sums.
MOST_VARIANTS = 4

Item = TypeVar("Item")


class RareError(NamedTuple):
    """`error` is added to a codeword, and `reason` says what is rare about it."""

    error: int
    reason: str


Errors = Iterator[RareError]


def in_turn(sources: Sequence[Iterator[Item]]) -> Iterator[Item]:
    """One item from each source in turn, until all have run out."""
    waiting = list(sources)
    while waiting:
        source = waiting.pop(0)
        item = next(source, None)
        if item is not None:
            yield item
            waiting.append(source)


def rare_errors(code: Code, random: Random, origin: int = 0) -> Errors:
    """The rare errors of a systematic BCH or Reed-Solomon code, each made when it is asked for.

    The kinds take turns, so that the first few errors are a sample of them all. Those within t
    come first and get more turns, since nearly any fault ends in a flag, which beyond t is right.
    `origin` is the place to which the decoder gives the location 1.
    """
    zeros = code.form.zeros if code.t else None
    if zeros is None:
        return
    kinds = _Kinds(code, zeros, random)
    within_t = [kinds.zero_sums(), kinds.zero_discrepancies(origin)]
    waiting = [
        *within_t,
        kinds.zero_coefficients(),
        kinds.roots_outside_the_word(),
        kinds.one_wrong_sum(),
        *within_t,
        kinds.missing_roots(),
        kinds.long_jumps(),
        kinds.rare_values(),
        kinds.wrong_further_checks(),
        kinds.miscorrections(),
    ]
    yield from in_turn(waiting)


def rare_errors_in_turn(code: Code, random: Random, origin: int = 0) -> Errors:
    """As `rare_errors`, for a code that may be interleaved. Its words take turns to have them.

    The other words have up to t errors, so that they hide no wrong flag.
    """
    if code.depth == 1:
        yield from rare_errors(code, random, origin)
        return
    one_word = Stimulus(code.component, random)
    for turn, (error, reason) in enumerate(rare_errors(code.component, random, origin)):
        errors = [one_word.random_error(random.randint(0, code.t)) for _ in range(code.depth)]
        errors[turn % code.depth] = error
        whole = join(errors, code.n, code.symbol_bits)
        yield RareError(whole, f"{reason}, in one interleaved word")


class _Kinds:
    """One method for each kind of rare error."""

    def __init__(self, code: Code, zeros: Zeros, random: Random) -> None:
        self._code = code
        self._zeros = zeros
        self._random = random
        self._algebra = ErrorAlgebra(zeros, random)
        # In a binary code, the even power sums follow from the odd ones, and their rounds are idle.
        self._stride = 2 if self._algebra.is_binary else 1
        self._tail_bits = code.n - zeros.length * zeros.symbol_bits

        # Errors in the check bits alone reach all the power sums that a word can have.
        self._sums_of_check_bits = Span()
        # Errors that leave every power sum zero, and that only further checks can see.
        self._unseen: list[int] = []
        for bit in range(code.r):
            place, bit_in_symbol = divmod(bit - self._tail_bits, zeros.symbol_bits)
            error = {place: zeros.basis[bit_in_symbol]} if place >= 0 else {}
            sums = self._packed(self._algebra.sums(error))
            if not self._sums_of_check_bits.add(sums):
                self._unseen.append((1 << bit) ^ self._sums_of_check_bits.coordinates(sums))

    def _packed(self, sums: Sequence[int]) -> int:
        return sum(value << (self._zeros.field.m * index) for index, value in enumerate(sums))

    def _bits(self, error: Error) -> int:
        """An error as the number that its text spells."""
        zeros = self._zeros
        symbols = (zeros.word([value]) << (at * zeros.symbol_bits) for at, value in error.items())
        return sum(symbols) << self._tail_bits

    def _rare(self, bits: int, reason: str) -> RareError:
        return RareError(self._code.wiring.turned(bits, self._code.n), reason)

    def _shuffled(self, items: Iterable[Item]) -> list[Item]:
        """In an order that differs with the seed, for when there is time for only a few."""
        shuffled = list(items)
        self._random.shuffle(shuffled)
        return shuffled

    def _solved(self, draw: Callable[[], Error | None], reason: str, places: int = 1) -> Errors:
        """The first draw that has a solution, if one does. A draw solves for so many places."""
        draws = int(PATIENCE * self._algebra.expected_draws(places)) + SPARE_DRAWS
        for _ in range(min(draws, MOST_DRAWS)):
            error = draw()
            if error is not None:
                yield self._rare(self._bits(error), reason)
                return

    def _with_sums(self, sums: Sequence[int], reason: str) -> Errors:
        """Errors in the check bits that have these power sums, if a word can have them."""
        bits = self._sums_of_check_bits.express(self._packed(sums))
        if bits is not None:
            for unseen in islice(all_sums(self._unseen), MOST_VARIANTS):
                yield self._rare(bits ^ unseen, reason)

    def _heavy_error(self) -> Error:
        """Random check symbols, which may have any power sums."""
        zeros = self._zeros
        elements = zeros.elements(self._random.getrandbits(self._code.r) >> self._tail_bits or 1)
        return {place: value for place, value in enumerate(elements) if value}

    def zero_sums(self) -> Errors:
        """Each power sum zero in turn: with t errors, or else fewer, or else more."""
        algebra = self._algebra
        first, *others = self._zeros.exponents[:: self._stride]
        for exponent in (first, *self._shuffled(others)):
            reason = f"the power sum S{exponent} is zero"
            for weight in range(self._code.t, 1, -1):
                found = list(self._solved(partial(algebra.with_zero_sum, weight, exponent), reason))
                if found:
                    yield from found
                    break
            else:
                sums = algebra.with_sum_changed(algebra.sums(self._heavy_error()), exponent, 0)
                yield from self._with_sums(sums, reason)

    def _jump(self, length: int, jump: int) -> Errors:
        draw = partial(self._algebra.with_jump, self._code.t, length, jump)
        reason = f"the locator's length jumps from {length} to {length + jump}"
        return self._solved(draw, reason, jump // 2 if self._algebra.is_binary else 1)

    def zero_discrepancies(self, origin: int) -> Errors:
        """t errors with one discrepancy zero, for each round in which they can have that."""
        t, algebra = self._code.t, self._algebra
        jump = 1 + self._stride
        rounds = [self._jump(length, jump) for length in range(t - jump + 1)]
        if not algebra.is_binary:
            draw = partial(algebra.with_zero_in_round_1, t, origin)
            rounds.append(self._solved(draw, "round 1 has no discrepancy"))
            for length in range(2, t + 1):
                draw = partial(algebra.with_zero_after_growth, t, length)
                rounds.append(self._solved(draw, f"round {2 * length - 1} has no discrepancy"))
        for errors in self._shuffled(rounds):
            yield from errors

    def long_jumps(self) -> Errors:
        """t errors with several discrepancies zero in a row, the shorter runs first."""
        t, algebra = self._code.t, self._algebra
        for jump in range(1 + 2 * self._stride, t + 1, self._stride):
            if algebra.is_binary and algebra.expected_draws(jump // 2) > MOST_DRAWS_FOR_A_JUMP:
                return
            for length in self._shuffled(range(t - jump + 1)):
                yield from self._jump(length, jump)

    def zero_coefficients(self) -> Errors:
        t = self._code.t
        for power in self._shuffled(range(1, t)):
            draw = partial(self._algebra.with_zero_coefficient, t, power)
            yield from self._solved(draw, f"the locator has no term x^{power}")

    def rare_values(self) -> Errors:
        """t Reed-Solomon errors of one value: all ones, the field's 1, and each single bit."""
        zeros = self._zeros
        if self._algebra.is_binary:
            return
        all_bits = zeros.symbol_elements[all_ones(zeros.symbol_bits)]
        for value in dict.fromkeys([all_bits, 1, *self._shuffled(zeros.basis)]):
            error = dict.fromkeys(self._algebra.random_error(self._code.t), value)
            yield self._rare(self._bits(error), f"every error value is {zeros.word([value]):#x}")

    def one_wrong_sum(self) -> Errors:
        """The sums of a few errors but for one, which gives every jump in every round.

        The last round comes first, since until then such a word looks correctable.
        """
        zeros, algebra = self._zeros, self._algebra
        for number in reversed(range(0, zeros.count, self._stride)):
            exponent = zeros.exponents[number]
            longest = number // 2
            for weight in (longest, *self._shuffled(range(longest))):
                sums = algebra.sums(algebra.random_error(weight))
                # The value is another word's, since some sums take only those of a subfield.
                others = (
                    algebra.power_sum(self._heavy_error(), exponent) for _ in range(SPARE_DRAWS)
                )
                value = next((other for other in others if other != sums[number]), 0)
                reason = f"all power sums but S{exponent} are those of {weight} errors"
                yield from self._with_sums(algebra.with_sum_changed(sums, exponent, value), reason)

    def roots_outside_the_word(self) -> Errors:
        """Locators with a root in the shortened part: at each end of it, within it, or all."""
        t, algebra = self._code.t, self._algebra
        outside = range(self._zeros.length, algebra.full_length)
        if not outside:
            return
        reason = "the locator has a root in the shortened part"
        for place in dict.fromkeys([outside[-1], outside[0], self._random.choice(outside)]):
            error = algebra.random_error(t - 1) | algebra.error_at([place])
            yield from self._with_sums(algebra.sums(error), reason)
        several = self._random.sample(outside, min(t, len(outside)))
        for places in (outside[-1:], outside[:1], several):
            yield from self._with_sums(algebra.sums(algebra.error_at(places)), reason)

    def missing_roots(self) -> Errors:
        """Locators of length up to t with too few roots, and longer ones that have all theirs."""
        t, algebra, field = self._code.t, self._algebra, self._zeros.field
        for length in dict.fromkeys([t, min(t, 2), 1]):
            places = list(algebra.random_error(length - 1))
            locators = {}
            if length > 1:
                locators["two roots of the locator lie outside the field"] = field.product(
                    algebra.locator(places[1:]), algebra.rootless_locator()
                )
            # The locator of a binary word has neither of these.
            if not algebra.is_binary:
                locators["the locator's degree is below its length"] = algebra.locator(places)
                if places:
                    locators["the locator has a double root"] = algebra.locator(places + places[:1])
            for reason, locator in locators.items():
                for _ in range(SPARE_DRAWS):
                    sums = algebra.sums_of_locator(locator, length)
                    if massey_rounds(field, sums)[-1].length == length:
                        yield from self._with_sums(sums, reason)
                        break
        for weight in range(t + 1, self._zeros.count // 2 + 1):
            bits = self._bits(algebra.random_error(weight))
            yield self._rare(bits, f"the locator has {weight} roots, which is more than t")

    def wrong_further_checks(self) -> Errors:
        """Correctable power sums, with each check wrong that the roots do not cover."""
        t = self._code.t
        for weight in dict.fromkeys([t, t - 1, 0]):
            for unseen in self._unseen:
                bits = self._bits(self._algebra.random_error(weight)) ^ unseen
                yield self._rare(bits, f"{weight} errors come with one that no power sum shows")

    def miscorrections(self) -> Errors:
        """A light codeword without t of its symbols, or without one, which the decoder adds."""
        code, size = self._code, self._code.symbol_bits
        codeword = code.wiring.codeword_of(1 << self._random.randrange(code.k))
        symbols = sorted({bit // size for bit in ones(codeword)})
        for count in dict.fromkeys([code.t, 1]):
            left_out = sum(
                all_ones(size) << (size * i) for i in self._random.sample(symbols, count)
            )
            yield RareError(codeword & ~left_out, "the word lies within t of another codeword")
