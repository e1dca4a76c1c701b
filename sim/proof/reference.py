"""What the outputs must be, as symbols, from the matrices alone.

Every received word is a codeword plus one fixed representative of its syndrome. With the message
and the syndrome as the variables, the message drops out of every sound decoder.
"""

from array import array
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy

from blockcoder.model.algebra.gf2 import Span, combine, ones, row_masks
from blockcoder.model.code import Code
from blockcoder.model.decoders.decoding import errors_of_weight
from blockcoder.model.forms import Matrices
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate

MOST_PATTERNS, MOST_SUMS = 12_000_000, 80_000_000
# With too many syndromes to try them all, the table has to go to the SAT solver.
MOST_CHECK_BITS_TRIED, MOST_PATTERNS_FOR_SAT = 36, 20_000


class TooLarge(Exception):
    pass


class Decoding(NamedTuple):
    """`cases` splits the words for which the outputs are promised, and names what each claims."""

    received: list[Value]
    outputs: dict[str, list[Value]]
    cases: dict[str, Value]


def multiplied(
    algebra: Algebra, values: Sequence[Value], masks: Iterable[int], plus: int = 0
) -> list[Value]:
    sums = (algebra.sum(values[j] for j in ones(mask)) for mask in masks)
    return [(mask ^ plus >> bit & 1, node) for bit, (mask, node) in enumerate(sums)]


def encoded(algebra: Algebra, code: Code, message: Sequence[Value]) -> list[Value]:
    form, offset = code.form, code.wiring.offset
    if isinstance(form, Matrices):
        return multiplied(algebra, message, code.wiring.codeword_masks, offset)
    order = 1 if code.bit_order == "lsb" else -1
    # The message is variables in a row, so a mask over it is a mask over those.
    first = message[0][0].bit_length() - 1
    checks = [(mask << first, 0) for mask in row_masks(form.parity_rows[::order], code.r)]
    word = [*message[::order], *checks[::-1]][::order]
    return [
        negate(value) if flip == "1" else value
        for value, flip in zip(word, f"{offset:0{code.n}b}"[::-1], strict=True)
    ]


def _sorted(code: Code, numbers: Any) -> Any:
    return numpy.unique(numpy.array(numbers, numpy.int64 if code.r < 63 else object))


@lru_cache(maxsize=1)
def _tables(code: Code) -> list[Any]:
    """For each bit, the syndromes that flip it; and last, all that are corrected."""
    lists: list[Any] = [array("q") if code.r < 63 else [] for _ in range(code.n + 1)]
    for syndrome, error in code.syndrome_table():
        lists[-1].append(syndrome)
        for bit in ones(error):
            lists[bit].append(syndrome)
    return [_sorted(code, numbers) for numbers in lists]


def _at_most(algebra: Algebra, bits: Sequence[Value], limit: int) -> Value:
    fits, column = ONE, list(bits)
    for place in range(len(bits).bit_length()):
        total, carries = ZERO, []
        for a, b in zip(column[::2], [*column[1::2], ZERO], strict=False):
            carries.append(algebra.choose(algebra.xor(a, b), total, a))
            total = algebra.sum((total, a, b))
        fits = (algebra.either if limit >> place & 1 else algebra.both)(negate(total), fits)
        column = carries
    return fits


def _by_nearest_codeword(algebra: Algebra, code: Code, word: Sequence[Value]) -> list[Value]:
    """As `_tables` gives it, but as logic, and with the clean word among the last."""
    near = {}
    for message in range(1 << code.k):
        codeword = combine(message, code.wiring.generator_rows)
        error = [(mask ^ codeword >> bit & 1, 0) for bit, (mask, _) in enumerate(word)]
        near[codeword] = _at_most(algebra, error, code.t)
    found = algebra.sum(near.values())
    flips = (algebra.sum(hit for c, hit in near.items() if c >> bit & 1) for bit in range(code.n))
    return [
        *(algebra.xor(algebra.both(found, w), f) for w, f in zip(word, flips, strict=True)),
        found,
    ]


def _heavier_syndromes(code: Code, most: int) -> list[int]:
    """Those of the errors of more than t bits, up to `most`."""
    singles = errors_of_weight(range(0, code.n, code.symbol_bits), 1, code.symbol_bits)
    columns, lighter, found = [combine(e, code.wiring.error_syndromes) for e in singles], {0}, {0}
    for weight in range(1, most + 1):
        if len(found) * len(columns) > MOST_SUMS:
            raise TooLarge("there are too many such errors to list")
        found = {syndrome ^ column for syndrome in found for column in (0, *columns)}
        lighter = found if weight == code.t else lighter
    return list(found - lighter)


def with_errors(algebra: Algebra, code: Code, syndrome: Sequence[Value], most: int) -> Value:
    """Whether the word has more than t errors, and at most `most`."""
    return algebra.member(syndrome, _sorted(code, _heavier_syndromes(code, most)))


@cache
def _promised_beyond_t(code: Code) -> Any:
    """The syndromes that fast flags must call uncorrectable, or None if that is all the rest."""
    if code.t != 1 or code.symbol_bits > 1 or code.patterns or code.d_at_least > 4:
        return None
    doubles = _heavier_syndromes(code, code.d_at_least - 2)
    stuck = map(code.decode, (0, (1 << code.n) - 1) if code.wiring.offset else ())
    return _sorted(code, [*doubles, *(result.syndrome for result in stuck if result.uncorrectable)])


def decoding(algebra: Algebra, code: Code, fast_flags: bool) -> Decoding:
    wiring = code.wiring
    syndrome, message = algebra.variables(code.r), algebra.variables(code.k, linear=True)
    columns = Span(wiring.error_syndromes)
    errors = [columns.express(1 << row) or 0 for row in range(code.r)]
    representative = multiplied(algebra, syndrome, row_masks(errors, code.n))
    received = list(map(algebra.xor, encoded(algebra, code, message), representative))

    nonzero = algebra.any(syndrome)
    most = MOST_PATTERNS if code.r <= MOST_CHECK_BITS_TRIED else MOST_PATTERNS_FOR_SAT
    if (
        code.symbol_bits == 1
        and not code.patterns
        and code.k <= 12
        and code.n << code.k + 6 < code.correctable_count
    ):
        *flips, found = _by_nearest_codeword(algebra, code, representative)
    elif code.correctable_count <= most:
        *flips, found = (algebra.member(syndrome, numbers) for numbers in _tables(code))
    else:
        raise TooLarge(f"the code corrects more than {most:,} patterns")
    corrected = algebra.both(found, nonzero)
    uncorrectable = algebra.both(negate(found), nonzero)
    codeword = list(map(algebra.xor, received, flips))
    plain = [(mask ^ wiring.offset >> bit & 1, node) for bit, (mask, node) in enumerate(codeword)]
    outputs = {
        "syndrome": syndrome,
        "message": multiplied(algebra, plain, wiring.message_masks),
        "codeword": codeword,
        "corrected": [corrected],
        "uncorrectable": [uncorrectable],
    }
    cases = {"a codeword gives its message and no flag": negate(nonzero)}
    if code.correctable_count:
        cases["every correctable error is corrected and flagged"] = corrected
    promised = _promised_beyond_t(code) if fast_flags else None
    if promised is None:
        cases["every other word is uncorrectable, with no bit flipped"] = uncorrectable
    elif len(promised):
        cases["every detectable error is flagged, with no bit flipped"] = algebra.member(
            syndrome, promised
        )
    return Decoding(received, outputs, cases)
