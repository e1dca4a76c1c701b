"""What a frame's t means to the steps. A decoder without choices has just the code's own."""

from collections.abc import Callable
from functools import lru_cache

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.code import Code
from blockcoder.model.frames import longest_at_strength
from blockcoder.sim.proof.induction.bits import (
    YES,
    Bit,
    Word,
    below,
    count,
    number,
    pick,
    same,
    some,
)
from blockcoder.sim.proof.sequential.decoder import FRAME_STRENGTH, IS_BROKEN, LESSER_T
from blockcoder.sim.proof.sequential.state import State
from blockcoder.support.numbers import ceil_div


@lru_cache(maxsize=2)
def longest_codes(shape: Shape) -> dict[int, Code]:
    """The model's code of the longest frame, for each t."""
    unit_bits = shape.width // shape.units
    lesser = {t: longest_at_strength(shape.code, t, unit_bits) for t in shape.t_choices[:-1]}
    return {**lesser, shape.code.t: shape.code}


def at_strength(shape: Shape, lesser_t: Word, word_at: Callable[[int], Word]) -> Word:
    """The word for the least t whose bit is set, or else for the greatest."""
    word = word_at(shape.code.t)
    for t, is_set in reversed(list(zip(shape.t_choices[:-1], lesser_t, strict=True))):
        word = pick(is_set, word_at(t), word)
    return word


def in_search(state: State, word_for: Callable[[Code], Word]) -> Word:
    """The word for the longest code at the t of the frame that is searched."""
    shape = state.decoder.shape
    lesser_t = state.word(LESSER_T) if shape.t_choices else []
    return at_strength(shape, lesser_t, lambda t: word_for(longest_codes(shape)[t]))


def on_input(state: State) -> Word:
    """For each t: whether the beat on the input is of a frame that has it."""
    decoder = state.decoder
    if not decoder.shape.t_choices:
        return [YES]
    asked = [same(state.port("in_t"), number(t)) for t in decoder.shape.t_choices]
    return pick(state.is_at(decoder.intake.place, 0), asked, state.word(FRAME_STRENGTH))


def is_entry_in_order(state: State) -> Bit:
    """A frame that has begun, and is not broken, has one t, and is not too long for it yet."""
    shape = state.decoder.shape
    if not shape.t_choices:
        return YES
    place = state.place(state.decoder.intake.place)
    held = state.word(FRAME_STRENGTH)
    fits = some(
        is_set & below(place, number(ceil_div(code.n, shape.width)))
        for is_set, code in zip(held, longest_codes(shape).values(), strict=True)
    )
    return (some(place) & ~state.bit(IS_BROKEN)).implies(same(count(held), [YES]), fits)


def needed_rounds(shape: Shape, lesser_t: Word) -> Word:
    """How many rounds the first 2t roots take."""
    return at_strength(shape, lesser_t, lambda t: number(t if shape.is_binary else 2 * t))


def listed_power(shape: Shape, exponent: int) -> int:
    """A location in a list of marks. With syndromes in reverse, it is the inverse."""
    return shape.zeros.power(-exponent if shape.t_choices else exponent)
