"""How the stages follow the t of each frame.

The field `lesser_t` travels with a frame. It has a bit for each choice below the greatest, the
least lowest. Where none is set, the frame has the greatest.
"""

from collections.abc import Callable, Sequence

from amaranth.hdl import Const, Module, Mux, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.signals import named_wire
from blockcoder.hdl.planning.framing import Framing
from blockcoder.hdl.planning.sequential.shape import Shape


def by_strength(shape: Shape, lesser_t: Value, value_at: Callable[[int], Value]) -> Value:
    """The value for the frame's t."""
    chosen = value_at(shape.code.t)
    for bit, t in reversed(list(enumerate(shape.t_choices[:-1]))):
        own = value_at(t)
        # Values are compared by their text.
        if repr(own) != repr(chosen):
            chosen = Mux(lesser_t[bit], own, chosen)
    return chosen


def by_framing(
    shape: Shape, lesser_t: Value, lanes_at: Callable[[Framing], Sequence[Value]]
) -> list[Value]:
    """A bit for each lane, as the framing of the frame's t has it."""
    lanes = {t: lanes_at(framing) for t, framing in shape.framings.items()}
    chosen = []
    for bits in zip(*lanes.values(), strict=True):
        chosen.append(by_strength(shape, lesser_t, dict(zip(lanes, bits, strict=True)).__getitem__))
    return chosen


def skips_next_round(
    m: Module, shape: Shape, lesser_t: Value, skipping: Signal, rounds: Counter
) -> Value:
    """Whether the solver skips the round after this one."""

    def is_last_of_its_kind(t: int) -> Value:
        skipped = shape.skipped_rounds(t)
        if not skipped:
            return Const(0)
        return rounds.at(skipped.start - 1 if shape.is_binary else skipped[-1])

    is_boundary = by_strength(shape, lesser_t, is_last_of_its_kind)
    if shape.is_binary:
        doc = "This is the last round that the frame's t needs."
        return skipping | named_wire(m, "is_last_needed", doc, is_boundary)
    doc = "This is the last round that the frame's t skips."
    return skipping & ~named_wire(m, "is_last_skipped", doc, is_boundary)


def needed_rounds(m: Module, shape: Shape, lesser_t: Value) -> Value:
    """How many rounds the solver does not skip."""

    def at_strength(t: int) -> Value:
        return Const(shape.rounds - len(shape.skipped_rounds(t)), shape.rounds.bit_length())

    doc = "How many rounds the frame's t needs."
    return named_wire(m, "needed_rounds", doc, by_strength(shape, lesser_t, at_strength))


def cut_to_strength(shape: Shape, lesser_t: Value, locator: Sequence[Value]) -> list[Value]:
    """The locator with no power above the frame's t, so that it never has more than t roots."""
    coefficients = []
    for power, coefficient in enumerate(locator):
        too_weak = sum(t < power for t in shape.t_choices)
        coefficients.append(
            Mux(lesser_t[:too_weak].any(), 0, coefficient) if too_weak else coefficient
        )
    return coefficients
