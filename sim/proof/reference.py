"""What the outputs must be, as symbols, from the matrices alone.

Every received word is a codeword plus one fixed representative of its syndrome. With the message
and the syndrome as the variables, the message drops out of every sound decoder.

A symbol is a `Value` of `algebra.py`, and a word is a list of them, lowest bit first. The offset is
the constant that is XORed onto every codeword. The patterns are the errors that a code corrects
beyond those of up to t symbols. Fast flags are an option under which a decoder need only flag the
errors that the code is sure to detect. `model/wiring.py` defines the masks of `code.wiring`.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from blockcoder.model.algebra.gf2 import Span, all_ones, all_sums, ones, row_masks
from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices
from blockcoder.sim.crosscheck import WrongModel
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate
from blockcoder.sim.proof.table import checked_table, promised_errors, sorted_syndromes

MOST_PATTERNS = 12_000_000
MOST_SUMS = 80_000_000
# With too many syndromes to try them all, the table has to go to the SAT solver.
MOST_CHECK_BITS_TRIED = 36
MOST_PATTERNS_FOR_SAT = 20_000
# Without a table, a word is compared with every codeword. Each bit of that costs about 64 rows.
LARGEST_K_COMPARED = 12
ROWS_FOR_A_COMPARED_BIT = 64

CLEAN = "a codeword gives its message and no flag"
CORRECTABLE = "every correctable error is corrected and flagged"

Bit = TypeVar("Bit")


class TooLarge(Exception):
    """The reference for this code cannot be written down. The text says why."""


class Decoding(NamedTuple):
    """Any received word, and the outputs that it must give.

    `cases` has a condition on the word for each claim, by the claim's name. Where none of them
    holds, only the syndrome is promised.
    """

    received: list[Value]
    outputs: dict[str, list[Value]]
    cases: dict[str, Value]


def plus_constant(word: Sequence[Value], number: int) -> list[Value]:
    """The word with those bits inverted that are 1 in the number."""
    inverted = list(word)
    for bit in ones(number):
        inverted[bit] = negate(word[bit])
    return inverted


def multiplied(
    algebra: Algebra, values: Sequence[Value], masks: Iterable[int], plus: int = 0
) -> list[Value]:
    """A matrix times a vector, plus a constant. Each mask selects the values of one sum."""
    sums = [algebra.sum(values[place] for place in ones(mask)) for mask in masks]
    return plus_constant(sums, plus)


def dealt(whole: Sequence[Bit], code: Code) -> list[list[Bit]]:
    """The share of each of a code's interleaved words: symbol j belongs to word j mod depth."""
    words: list[list[Bit]] = [[] for _ in range(code.depth)]
    for place, bit in enumerate(whole):
        words[place // code.symbol_bits % code.depth].append(bit)
    return words


def woven(words: Sequence[Sequence[Bit]], code: Code) -> list[Bit]:
    """The reverse of `dealt`."""
    size = code.symbol_bits
    starts = range(0, len(words[0]), size)
    return [bit for start in starts for word in words for bit in word[start : start + size]]


def _encoded_word_by_word(algebra: Algebra, code: Code, message: Sequence[Value]) -> list[Value]:
    one_word = code.component
    words = []
    for share in dealt(message, code):
        if isinstance(one_word.form, Matrices):
            words.append(multiplied(algebra, share, one_word.wiring.codeword_masks))
        else:
            checks = multiplied(algebra, share, one_word.wiring.check_masks)
            words.append([*share, *checks] if code.bit_order == "lsb" else [*checks, *share])
    return plus_constant(woven(words, code), code.wiring.offset)


def encoded(algebra: Algebra, code: Code, message: Sequence[Value]) -> list[Value]:
    """The codeword of a message whose bits are variables that lie side by side."""
    if code.depth > 1:
        return _encoded_word_by_word(algebra, code, message)
    wiring = code.wiring
    if isinstance(code.form, Matrices):
        return multiplied(algebra, message, wiring.codeword_masks, wiring.offset)
    # A long code has no G. A mask over the message, shifted, is a mask over the variables.
    mask_of_first_bit, _ = message[0]
    first_variable = mask_of_first_bit.bit_length() - 1
    checks = [(mask << first_variable, 0) for mask in wiring.check_masks]
    word = [*message, *checks] if code.bit_order == "lsb" else [*checks, *message]
    return plus_constant(word, wiring.offset)


def _at_most(algebra: Algebra, bits: Sequence[Value], limit: int) -> Value:
    """Whether at most `limit` of the bits are 1.

    Full adders count them, one binary digit of the count after another, lowest first.
    """
    # Whether the digits of the count so far spell no more than those of the limit.
    fits = ONE
    # The bits still to count, each worth 2^place.
    column = list(bits)
    for place in range(len(bits).bit_length()):
        digit = ZERO
        carries = []
        for a, b in zip(column[::2], [*column[1::2], ZERO], strict=False):
            carries.append(algebra.choose(algebra.xor(a, b), digit, a))
            digit = algebra.sum((digit, a, b))
        if (limit >> place) & 1:
            fits = algebra.either(negate(digit), fits)
        else:
            fits = algebra.both(negate(digit), fits)
        column = carries
    return fits


def _by_nearest_codeword(
    algebra: Algebra, code: Code, word: Sequence[Value]
) -> tuple[list[Value], Value]:
    """The bits to flip, and whether a codeword lies within t bits of the word."""
    is_near = {}
    for codeword in all_sums(code.wiring.generator_rows):
        if 0 < codeword.bit_count() <= 2 * code.t:
            raise WrongModel(f"the codeword {codeword:#x} is too light for t = {code.t}")
        is_near[codeword] = _at_most(algebra, plus_constant(word, codeword), code.t)
    # At most one codeword is near, so an XOR serves as an OR.
    found = algebra.sum(is_near.values())
    flips = []
    for bit in range(code.n):
        right = algebra.sum(near for codeword, near in is_near.items() if (codeword >> bit) & 1)
        flips.append(algebra.xor(algebra.both(found, word[bit]), right))
    return flips, found


def _by_table(algebra: Algebra, code: Code, syndrome: Sequence[Value]) -> tuple[list[Value], Value]:
    """The bits to flip, and whether the syndrome is that of a correctable error."""
    most = MOST_PATTERNS if code.r <= MOST_CHECK_BITS_TRIED else MOST_PATTERNS_FOR_SAT
    if promised_errors(code) > most:
        raise TooLarge(f"the code corrects more than {most:,} patterns")
    table = checked_table(code)
    flips = [algebra.member(syndrome, syndromes) for syndromes in table.flipping]
    return flips, algebra.member(syndrome, table.corrected)


def _has_few_codewords(code: Code) -> bool:
    """Whether comparing a word with every codeword costs less than the table."""
    if code.symbol_bits > 1 or not code.corrects_by_t_alone or code.k > LARGEST_K_COMPARED:
        return False
    return ROWS_FOR_A_COMPARED_BIT * code.n * 2**code.k < promised_errors(code)


def _heavier_syndromes(code: Code, most: int) -> list[int]:
    """The syndromes of the errors of more than t symbols, and of at most `most`."""
    columns = code.wiring.error_syndromes
    of_one_symbol = set[int]()
    for start in range(0, code.n, code.symbol_bits):
        of_one_symbol.update(all_sums(columns[start : start + code.symbol_bits]))
    correctable = {0}
    found = {0}
    for weight in range(1, most + 1):
        if len(found) * len(of_one_symbol) > MOST_SUMS:
            raise TooLarge("there are too many such errors to list")
        found = {syndrome ^ more for syndrome in found for more in of_one_symbol}
        if weight == code.t:
            correctable = found
    return list(found - correctable)


def with_errors(algebra: Algebra, code: Code, syndrome: Sequence[Value], most: int) -> Value:
    """Whether the word has more than t errors, and at most `most`."""
    return algebra.member(syndrome, sorted_syndromes(code, _heavier_syndromes(code, most)))


@cache
def _flagged_by_fast_flags(code: Code) -> Any:
    """The syndromes that fast flags must call uncorrectable, or None if that is all the rest.

    They are those of the detectable errors and, under an offset, of all zeros and all ones.
    """
    if code.t != 1 or code.symbol_bits > 1 or code.patterns or code.d_at_least > 4:
        return None
    syndromes = _heavier_syndromes(code, code.d_at_least - 2)
    if code.wiring.offset:
        stuck = {code.syndrome(0), code.syndrome(all_ones(code.n))}
        syndromes += stuck - {0, *code.wiring.error_syndromes}
    return sorted_syndromes(code, syndromes)


def decoding(algebra: Algebra, code: Code, fast_flags: bool) -> Decoding:
    """Makes r variables for the syndrome, and then k for the message."""
    syndrome = algebra.variables(code.r)
    return decoding_of(algebra, code, syndrome, algebra.variables(code.k, linear=True), fast_flags)


def _decoding_word_by_word(
    algebra: Algebra, code: Code, syndrome: Sequence[Value], message: Sequence[Value]
) -> Decoding:
    """Each word has a run of the variables to itself. Interleaved words have no fast flags."""
    one_word = code.component
    k, r = one_word.k, one_word.r
    words = [
        decoding_of(algebra, one_word, syndrome[i * r :][:r], message[i * k :][:k], False)
        for i in range(code.depth)
    ]
    outputs = {
        port: woven([word.outputs[port] for word in words], code)
        for port in ("syndrome", "message", "codeword")
    }
    outputs["codeword"] = plus_constant(outputs["codeword"], code.wiring.offset)
    uncorrectable = algebra.any(word.outputs["uncorrectable"][0] for word in words)
    any_corrected = algebra.any(word.outputs["corrected"][0] for word in words)
    corrected = algebra.both(any_corrected, negate(uncorrectable))
    outputs |= {"corrected": [corrected], "uncorrectable": [uncorrectable]}
    cases = {CLEAN: negate(algebra.either(any_corrected, uncorrectable))}
    if promised_errors(one_word):
        cases[CORRECTABLE] = corrected
    cases["any other error is uncorrectable, and its word alone is left as it is"] = uncorrectable
    received = woven([word.received for word in words], code)
    return Decoding(plus_constant(received, code.wiring.offset), outputs, cases)


def decoding_of(
    algebra: Algebra,
    code: Code,
    syndrome: Sequence[Value],
    message: Sequence[Value],
    fast_flags: bool,
) -> Decoding:
    """From r variables that lie side by side, and k others that do."""
    if code.depth > 1:
        return _decoding_word_by_word(algebra, code, syndrome, message)
    wiring = code.wiring
    columns = Span(wiring.error_syndromes)
    # For each bit of the syndrome, an error that sets just that bit.
    errors = [columns.coordinates(1 << bit) for bit in range(code.r)]
    representative = multiplied(algebra, syndrome, row_masks(errors, code.n))
    received = list(map(algebra.xor, encoded(algebra, code, message), representative))

    if _has_few_codewords(code):
        flips, found = _by_nearest_codeword(algebra, code, representative)
    else:
        flips, found = _by_table(algebra, code, syndrome)
    has_error = algebra.any(syndrome)
    corrected = algebra.both(found, has_error)
    uncorrectable = algebra.both(negate(found), has_error)
    codeword = list(map(algebra.xor, received, flips))
    without_offset = plus_constant(codeword, wiring.offset)
    outputs = {
        "syndrome": list(syndrome),
        "message": multiplied(algebra, without_offset, wiring.message_masks),
        "codeword": codeword,
        "corrected": [corrected],
        "uncorrectable": [uncorrectable],
    }

    cases = {CLEAN: negate(has_error)}
    if promised_errors(code):
        cases[CORRECTABLE] = corrected
    flagged = _flagged_by_fast_flags(code) if fast_flags else None
    if flagged is None:
        cases["every other word is uncorrectable, with no bit flipped"] = uncorrectable
    elif len(flagged):
        is_detectable = algebra.member(syndrome, flagged)
        cases["every detectable error is flagged, with no bit flipped"] = is_detectable
    return Decoding(received, outputs, cases)
