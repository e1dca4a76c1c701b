"""The step that adds one beat of a word to the parity, or the remainder, so far."""

from collections.abc import Sequence
from itertools import pairwise

from blockcoder.hdl.planning.logic.formula import FALSE, all_of
from blockcoder.hdl.planning.logic.linear import grouped_terms, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.gf2 import Span, combine, low_bits, row_masks
from blockcoder.model.code import Code
from blockcoder.model.forms import shifted_rows
from blockcoder.support.numbers import ceil_div


def _last_rows(code: Code, count: int) -> list[int]:
    """The check bits of each of the last `count` message bits, the very last first."""
    if code.form.feedback:
        return shifted_rows(code.form.feedback, code.r, count)
    last_first = code.G.rows[::-1]
    return [low_bits(row, code.r) for row in last_first[:count]]


def divided(code: Code, word: int) -> int:
    """The remainder of a word, or of something longer, by a cyclic code's polynomial."""
    from_upper_bits = combine(word >> code.r, _last_rows(code, word.bit_length()))
    return low_bits(word, code.r) ^ from_upper_bits


def _folded_in(network: Network, code: Code, top: Sequence[int], rest: Sequence[int]) -> list[int]:
    """The r bits `rest`, plus the remainder of the bits `top`, which stand above them."""
    network.docs.update(feedback_sum="Sums of the fed-back bits, which all the taps share.")
    masks = row_masks(_last_rows(code, len(top)), code.r)
    fed_back = grouped_terms(network, "feedback_sum", top, masks, others=1)
    remainder = []
    for place, (own, terms) in enumerate(zip(rest, fed_back, strict=True)):
        operands = terms if own == FALSE else [own, *terms]
        remainder.append(network.tree(f"tap{place}", "^", operands))
    return remainder


def plan_division(code: Code, target: Target, width: int) -> Network:
    """A network that gives the `remainder` of a `dividend` of r + `width` bits."""
    network = Network(target)
    bits = network.input("dividend", code.r + width)
    network.outputs["remainder"] = _folded_in(network, code, bits[code.r :], bits[: code.r])
    return network


def is_lfsr(code: Code, width: int) -> bool:
    """Whether `plan_lfsr` can encode this code at `width` bits a clock."""
    fills_its_beats = code.k % width == 0
    message_is_plain = "1" not in code.offset[: code.k]
    is_cyclic = code.form.feedback is not None
    return is_cyclic and fills_its_beats and message_is_plain and width <= code.r


def plan_lfsr(code: Code, target: Target, width: int) -> Network:
    """A network that gives the `parity` so far from the two registers of an LFSR.

    A beat is added to the parity a clock late, which shortens the longest path. So `feedback` holds
    the last beat plus the bits that it moved out, and `shifted` the bits that only moved up.
    """
    network = Network(target)
    feedback = network.input("feedback", width)
    shifted = network.input("shifted", code.r - width)
    network.outputs["parity"] = _folded_in(network, code, feedback, [FALSE] * width + shifted)
    return network


def lfsr_start(code: Code, width: int) -> tuple[int, int]:
    """What `feedback` and `shifted` hold before a message, so that the offset is added by its end.

    It runs the LFSR backwards from the offset, over a message of zeros.
    """
    parity = int(code.offset, 2)
    if parity == 0:
        return 0, 0
    rows = _last_rows(code, width)
    # Nothing shifts into the lowest beat of the parity, so that beat shows what was fed back.
    lowest_beats = Span(low_bits(row, width) for row in rows)
    feedback = shifted = 0
    for _ in range(code.k // width + 1):
        feedback = lowest_beats.express(low_bits(parity, width)) or 0
        shifted = (parity ^ combine(feedback, rows)) >> width
        parity = (feedback << (code.r - width)) | shifted
    return feedback, shifted


def feedback(code: Code) -> list[int] | None:
    """The linear map that moves the parity on by one symbol, or None if the code has no such map.

    In G = [I | P], it takes each row of P to the row a symbol earlier. Entry i is the image of
    parity bit i. For a cyclic code it is one step of the LFSR. Any other is moved on by one bit.
    """
    if code.form.feedback:
        return [divided(code, 1 << (bit + code.symbol_bits)) for bit in range(code.r)]
    rows = _last_rows(code, code.k)
    unit_vectors = [1 << bit for bit in range(code.r)]
    # Where the rows leave the map open, it is a plain shift.
    sources = Span([*rows[:-1], *unit_vectors])
    images = [*rows[1:], *(low_bits(unit << 1, code.r) for unit in unit_vectors)]
    step = [combine(sources.express(unit) or 0, images) for unit in unit_vectors]
    fits_every_row = all(combine(row, step) == earlier for row, earlier in pairwise(rows))
    return step if fits_every_row else None


def plan_running_parity(code: Code, target: Target, width: int) -> Network:
    """A network that adds a `beat` to the `parity` so far.

    `sum` is the parity after a whole beat, and `final` after a last beat that is not whole. A code
    without a `feedback` also needs `column`, the number of the beat.
    """
    network = Network(target)
    step = feedback(code)
    parity = network.input("parity", code.r)
    beat = network.input("beat", width)
    last_column = max(ceil_div(code.n, width) - 1, 1)
    column = network.input("column", last_column.bit_length() if step is None else 0)
    recogniser = Recogniser(network, "row")

    def added(name: str, bits_taken: int) -> list[int]:
        if step is None:
            return _add_rows(recogniser, name, code, parity, beat, column)
        return _add_by_feedback(network, name, code, step, parity, beat[-bits_taken:])

    odd_bits = code.k % width
    network.outputs["sum"] = added("sum", width) if width <= code.k else list(parity)
    network.outputs["final"] = added("final", odd_bits) if odd_bits else list(parity)
    return network


def plan_row_sum(code: Code, target: Target, width: int) -> Network:
    """As `plan_running_parity`, but always by rows. `column` counts only the message's beats."""
    network = Network(target)
    parity = network.input("parity", code.r)
    beat = network.input("beat", width)
    column = network.input("column", max(ceil_div(code.k, width) - 1, 1).bit_length())
    network.outputs["sum"] = _add_rows(
        Recogniser(network, "row"), "sum", code, parity, beat, column
    )
    return network


def _add_by_feedback(
    network: Network,
    name: str,
    code: Code,
    step: Sequence[int],
    parity: Sequence[int],
    bits: Sequence[int],
) -> list[int]:
    """The parity, moved on by one `step` for each symbol of `bits`, plus the rows of those bits."""
    images = [1 << bit for bit in range(code.r)]
    bits_in_a_step = code.symbol_bits if code.form.feedback else 1
    for _ in range(len(bits) // bits_in_a_step):
        images = [combine(image, step) for image in images]
    masks = row_masks([*images, *_last_rows(code, len(bits))], code.r)
    return multiply(network, name, [*parity, *bits], masks)


def _add_rows(
    recogniser: Recogniser,
    name: str,
    code: Code,
    parity: Sequence[int],
    beat: Sequence[int],
    column: Sequence[int],
) -> list[int]:
    """The parity, plus the row of P of each bit of the beat that is 1. `column` picks the rows.

    The parities of interleaved words take turns, starting with that of the beat's first bit.
    """
    network = recogniser.network
    width = len(beat)
    one_word = code.component
    size, depth = code.symbol_bits, code.depth
    own_rows = _last_rows(one_word, one_word.k)[::-1]
    symbols = [own_rows[start : start + size] for start in range(0, one_word.k, size)]
    rows = [row for symbol in symbols for _ in range(depth) for row in symbol]
    sums = []
    for place, parity_bit in enumerate(parity):
        check_symbol, words_after = divmod(place // size, depth)
        check = check_symbol * size + place % size
        terms = []
        for lane, beat_bit in enumerate(beat):
            # The first bit of a beat is its top one.
            position = width - 1 - lane
            if position // size % depth != depth - 1 - words_after:
                continue
            beats_that_feed = [
                i for i, row in enumerate(rows[position::width]) if (row >> check) & 1
            ]
            feeds = recogniser.member(column, beats_that_feed)
            terms.append(network.cell("fed", all_of(beat_bit, feeds)))
        sums.append(network.tree(f"{name}{place}", "^", [parity_bit, *terms]))
    return sums
