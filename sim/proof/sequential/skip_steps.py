"""Which rounds a solver must skip for a frame's t. `solver_steps` has what such a round does."""

from collections.abc import Iterator

from blockcoder.hdl.cores.sequential.solver_registers import SolverRegisters
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Word,
    below,
    number,
    pick,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.sequential import strengths
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.solver_steps import at_rest


def skip_steps(decoder: Decoder) -> Iterator[Equation]:
    for solver in decoder.solvers:
        steps = _last_rounds if decoder.shape.is_binary else _first_rounds
        yield from steps(decoder, solver)


def _busy(decoder: Decoder, solver: SolverRegisters) -> Step:
    step = Step(decoder)
    step.set(solver.idle, [NO])
    step.set(solver.busy, [YES])
    return step


def _last_rounds(decoder: Decoder, solver: SolverRegisters) -> Iterator[Equation]:
    """A binary code skips each round after the first t."""
    shape = decoder.shape
    yield at_rest(decoder, solver, solver.idle).becomes(solver.skipping, [NO], by_sat)

    busy = _busy(decoder, solver)
    place = busy.free(shape.rounds.bit_length())
    place = pick(below(place, number(shape.rounds)), place, [])
    busy.set_place(solver.round, place)
    needed = strengths.needed_rounds(shape, busy.word(solver.passed["lesser_t"]))
    busy.set(solver.skipping, [~below(place, needed)])
    ends = busy.round_ends(solver)
    wanted = [~below(total(place, [ends]), needed)]
    is_done = ends & busy.is_at_last(solver.round)
    unless_done = pick(is_done, busy.next_word(solver.skipping), wanted)
    yield busy.becomes(solver.skipping, unless_done, by_sat)


def _first_rounds(decoder: Decoder, solver: SolverRegisters) -> Iterator[Equation]:
    """A Reed-Solomon code skips all but 2t rounds, as soon as it has used up any marks."""
    shape = decoder.shape

    def skips_next(step: Step, left: Word) -> Word:
        # Another step shows what `erasing` becomes.
        is_erasure = step.next_word(solver.erasures.erasing)[0] if solver.erasures else NO
        return [some(left) & ~is_erasure]

    idle = at_rest(decoder, solver, solver.idle)
    lesser_t = idle.passed_given("lesser_t")
    first = strengths.at_strength(shape, lesser_t, lambda t: number(shape.rounds - 2 * t))
    yield idle.becomes(solver.skips_left, first, by_sat)
    yield idle.becomes(solver.skipping, skips_next(idle, first), by_sat)

    busy = _busy(decoder, solver)
    ends, skipping = busy.round_ends(solver), busy.bit(solver.skipping)
    left = stepped(busy.word(solver.skips_left), NO, ends & skipping)
    yield busy.becomes(solver.skips_left, left, by_sat)
    yield busy.becomes(solver.skipping, pick(ends, skips_next(busy, left), [skipping]), by_sat)

    solved = at_rest(decoder, solver, solver.solved)
    yield solved.becomes(solver.skips_left, solved.word(solver.skips_left), by_sat)
