"""The step that adds one beat of a message to the parity so far."""

from collections.abc import Sequence
from itertools import pairwise

from blockcoder.hdl.planning.logic.formula import all_of
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.gf2 import Span, combine, row_masks
from blockcoder.model.code import Code


def _parity_rows(code: Code) -> list[int]:
    return [row & (1 << code.r) - 1 for row in code.G.rows]


def feedback(code: Code) -> list[int] | None:
    """The images of the parity bits under the linear map that takes each row of P to the one
    above, if there is such a map. For a cyclic code it is one step of the LFSR."""
    rows = _parity_rows(code)
    sources = [*rows[:0:-1], *(1 << bit for bit in range(code.r))]
    images = [*rows[-2::-1], *(2 << bit & (1 << code.r) - 1 for bit in range(code.r))]
    span = Span(sources)
    step = [combine(span.express(1 << bit) or 0, images) for bit in range(code.r)]
    follows = all(combine(row, step) == above for above, row in pairwise(rows))
    return step if follows else None


def plan_running_parity(code: Code, target: Target, width: int) -> Network:
    """`sum` is the parity after a whole beat, and `final` after a last beat that is not whole."""
    network, rows, step = Network(target), _parity_rows(code), feedback(code)
    count = -(-code.n // width)
    state, beat = network.input("parity", code.r), network.input("beat", width)
    column = network.input("column", max(count - 1, 1).bit_length())
    recogniser = Recogniser(network, "row")

    def by_column(bits: Sequence[int], lane: int) -> int:
        """Of one bit for each codeword column, the one now in this lane."""
        return recogniser.member(
            column, (i for i, b in enumerate(bits[width - 1 - lane :: width]) if b)
        )

    def after(name: str, taken: int) -> list[int]:
        if step is not None:
            images = [1 << bit for bit in range(code.r)]
            for _ in range(taken):
                images = [combine(image, step) for image in images]
            masks = row_masks([*images, *rows[::-1][:taken]], code.r)
            return multiply(network, name, [*state, *beat[-taken:]], masks)
        sums = []
        for bit, literal in enumerate(state):
            feeds = [row >> bit & 1 for row in rows]
            terms = (all_of(beat[lane], by_column(feeds, lane)) for lane in range(width))
            sums.append(
                network.tree(
                    f"{name}{bit}", "^", [literal, *(network.cell("fed", t) for t in terms)]
                )
            )
        return sums

    network.outputs["offset"] = [by_column(list(map(int, code.offset)), i) for i in range(width)]
    network.outputs["sum"] = after("sum", width) if width <= code.k else list(state)
    network.outputs["final"] = after("final", code.k % width) if code.k % width else list(state)
    return network
