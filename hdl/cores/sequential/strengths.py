"""How the stages follow the t of each frame.

The field `lesser_t` travels with a frame. It has a bit for each choice below the greatest, the
least lowest. Where none is set, the frame has the greatest.
"""

from collections.abc import Callable, Sequence

from amaranth.hdl import Const, Module, Mux, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.sequential.solver_registers import SolverRegisters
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


def skips_last_rounds(
    m: Module, shape: Shape, registers: SolverRegisters, rounds: Counter
) -> Value:
    """Whether the solver of a binary code skips the round that starts next."""

    def is_last_needed(t: int) -> Value:
        return rounds.at(t - 1) if shape.skipped_rounds(t) else Const(0)

    doc = "This is the last round that the frame's t needs."
    is_last = by_strength(shape, registers.passed["lesser_t"], is_last_needed)
    return registers.busy & (registers.skipping | named_wire(m, "is_last_needed", doc, is_last))


def skips_first_rounds(
    m: Module, shape: Shape, registers: SolverRegisters, offered_t: Value, round_ends: Value
) -> Value:
    """Whether the solver of a Reed-Solomon code has a round to skip, when the next one starts."""
    left = registers.skips_left
    first = by_strength(shape, offered_t, lambda t: Const(shape.skipped_rounds(t), len(left)))
    following = Mux(registers.busy, (left - registers.skipping)[: len(left)], first)
    doc = "What skips_left is in the next round."
    following = named_wire(m, "skips_left_next", doc, following)
    with m.If(registers.idle | round_ends):
        m.d.sync += left.eq(following)
    return following.any()


def needed_rounds(m: Module, shape: Shape, lesser_t: Value) -> Value:
    """How many rounds the solver does not skip."""

    def at_strength(t: int) -> Value:
        return Const(shape.rounds - shape.skipped_rounds(t), shape.rounds.bit_length())

    doc = "How many rounds the frame's t needs."
    return named_wire(m, "needed_rounds", doc, by_strength(shape, lesser_t, at_strength))


def cut_to_strength(shape: Shape, lesser_t: Value, locator: Sequence[Value]) -> list[Value]:
    """The locator with no more powers than the frame's t can correct, and so no more roots."""
    roots_for_each_t = 2 if shape.erasures else 1
    coefficients = []
    for power, coefficient in enumerate(locator):
        too_weak = sum(t * roots_for_each_t < power for t in shape.t_choices)
        coefficients.append(
            Mux(lesser_t[:too_weak].any(), 0, coefficient) if too_weak else coefficient
        )
    return coefficients
