"""The step that adds one beat of a word to the parity, or the remainder, so far."""

from collections.abc import Sequence
from itertools import pairwise

from blockcoder.hdl.planning.logic.formula import FALSE, all_of
from blockcoder.hdl.planning.logic.linear import grouped_terms, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.gf2 import Span, combine, row_masks
from blockcoder.model.code import Code
from blockcoder.model.forms import shifted_rows


def _last_rows(code: Code, count: int) -> list[int]:
    """The check bits of each of the last message bits, the very last first."""
    if code.form.feedback:
        return shifted_rows(code.form.feedback, code.r, count)
    return [row % (1 << code.r) for row in code.G.rows[::-1][:count]]


def divided(code: Code, word: int) -> int:
    """The remainder of a word, or of something longer, in a cyclic code."""
    return word % (1 << code.r) ^ combine(word >> code.r, _last_rows(code, word.bit_length()))


def _folded_in(network: Network, code: Code, top: Sequence[int], rest: Sequence[int]) -> list[int]:
    """The r bits `rest`, plus the remainder of the bits above them."""
    network.docs.update(feedback_sum="Sums of the fed-back bits, which all the taps share.")
    masks = row_masks(_last_rows(code, len(top)), code.r)
    terms = grouped_terms(network, "feedback_sum", top, masks, others=1)
    rows = enumerate(zip(rest, terms, strict=True))
    return [network.tree(f"tap{i}", "^", [*filter(None, [own]), *fed]) for i, (own, fed) in rows]


def plan_division(code: Code, target: Target, width: int) -> Network:
    """The `remainder` of a `dividend` of r + `width` bits."""
    network = Network(target)
    bits = network.input("dividend", code.r + width)
    network.outputs["remainder"] = _folded_in(network, code, bits[code.r :], bits[: code.r])
    return network


def is_lfsr(code: Code, width: int) -> bool:
    """Whether `plan_lfsr` can encode it."""
    is_plain = code.k % width == 0 and width <= code.r and "1" not in code.offset[: code.k]
    return is_plain and code.form.feedback is not None


def plan_lfsr(code: Code, target: Target, width: int) -> Network:
    """The `parity` so far is held in two parts, so that a beat is added to it a clock late.

    `shifted` is the part that only moved up. `feedback` is the beat plus what was moved out.
    """
    network = Network(target)
    feedback, shifted = network.input("feedback", width), network.input("shifted", code.r - width)
    network.outputs["parity"] = _folded_in(network, code, feedback, [FALSE] * width + shifted)
    return network


def lfsr_start(code: Code, width: int) -> tuple[int, int]:
    """`feedback` and `shifted` before a message, such that the offset is added by its end."""
    rows, parity, low = _last_rows(code, width), int(code.offset, 2), (1 << width) - 1
    undo, feedback, shifted = Span(row & low for row in rows), 0, 0
    for _ in range(code.k // width + 1 if parity else 0):
        feedback = undo.express(parity & low) or 0
        shifted = (parity ^ combine(feedback, rows)) >> width
        parity = feedback << code.r - width | shifted
    return feedback, shifted


def feedback(code: Code) -> list[int] | None:
    """The images of the parity bits under the linear map that takes each row of P to the one a
    symbol earlier, if there is such a map. For a cyclic code it is one step of the LFSR."""
    if code.form.feedback:
        return [divided(code, 1 << bit + code.symbol_bits) for bit in range(code.r)]
    rows = _last_rows(code, code.k)
    sources = [*rows[:-1], *(1 << bit for bit in range(code.r))]
    images = [*rows[1:], *(2 << bit & (1 << code.r) - 1 for bit in range(code.r))]
    span = Span(sources)
    step = [combine(span.express(1 << bit) or 0, images) for bit in range(code.r)]
    return step if all(combine(row, step) == earlier for row, earlier in pairwise(rows)) else None


def plan_running_parity(code: Code, target: Target, width: int) -> Network:
    """`sum` is the parity after a whole beat, and `final` after a last beat that is not whole."""
    network, step = Network(target), feedback(code)
    state, beat = network.input("parity", code.r), network.input("beat", width)
    column = network.input("column", max(-(-code.n // width) - 1, 1).bit_length() * (step is None))
    recogniser = Recogniser(network, "row")

    def by_column(bits: Sequence[int], lane: int) -> int:
        """Of one bit for each codeword column, the one now in this lane."""
        places = (i for i, bit in enumerate(bits[width - 1 - lane :: width]) if bit)
        return recogniser.member(column, places)

    def after(name: str, taken: int) -> list[int]:
        if step is not None:
            images = [1 << bit for bit in range(code.r)]
            for _ in range(taken // code.symbol_bits):
                images = [combine(image, step) for image in images]
            masks = row_masks([*images, *_last_rows(code, taken)], code.r)
            return multiply(network, name, [*state, *beat[-taken:]], masks)
        sums, rows = [], _last_rows(code, code.k)[::-1]
        for bit, literal in enumerate(state):
            feeds = [row >> bit & 1 for row in rows]
            terms = (all_of(beat[lane], by_column(feeds, lane)) for lane in range(width))
            fed = [network.cell("fed", term) for term in terms]
            sums.append(network.tree(f"{name}{bit}", "^", [literal, *fed]))
        return sums

    network.outputs["sum"] = after("sum", width) if width <= code.k else list(state)
    network.outputs["final"] = after("final", code.k % width) if code.k % width else list(state)
    return network
