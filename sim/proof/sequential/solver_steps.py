"""What the solver must do: Sarwate and Shanbhag's form of the Berlekamp-Massey algorithm."""

from collections.abc import Iterator, Sequence

from amaranth.hdl import Signal

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import parity
from blockcoder.sim.proof.induction.bits import NO, YES, Word, flipped, pick, some, total
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.field import product, squared
from blockcoder.sim.proof.sequential.state import constant


def _at_rest(decoder: Decoder, state: Signal) -> Step:
    """A clock with the solver in this one of its three states, and not within a round."""
    solver = decoder.solver
    step = Step(decoder)
    for register in (solver.idle, solver.busy, solver.solved):
        step.set(register, [YES if register is state else NO])
    step.fix_place(solver.digit, 0)
    step.fix_place(solver.shift, 0)
    return step


def _waiting_registers(decoder: Decoder) -> list[Signal]:
    """Those that only wait in the solver until the search takes them."""
    if decoder.shape.extra_checks and not decoder.has_earlier_names:
        return [decoder.solver.extra_checks]
    return []


def _offset_syndrome(shape: Shape, j: int) -> int:
    """Sj of the code's offset, straight from the definition."""
    zeros = shape.zeros
    body = int(shape.code.offset[: shape.code.n - shape.tail_bits], 2)
    syndrome = 0
    for from_end, element in enumerate(zeros.elements(body)):
        place = zeros.length - 1 - from_end
        syndrome ^= zeros.field.mul(element, zeros.power(j * (shape.centre - place)))
    return syndrome


def _first_cells(shape: Shape, syndromes: Sequence[Word], one_at: int) -> list[Word]:
    cells = [*syndromes, *[constant(0, shape.m)] * (shape.folding.cells - len(syndromes))]
    cells[one_at] = constant(1, shape.m)
    return cells


def start_steps(decoder: Decoder) -> Iterator[Equation]:
    shape = decoder.shape
    solver = decoder.solver
    step = _at_rest(decoder, solver.idle)
    step.set(decoder.intake.word_complete, [YES])
    syndromes = {}
    for j, register in zip(shape.exponents, decoder.intake.syndromes, strict=True):
        syndromes[j] = flipped(step.word(register), constant(_offset_syndrome(shape, j), shape.m))

    if shape.is_binary:
        delta = _first_cells(shape, list(syndromes.values()), one_at=shape.rounds)
        even_exponents = range(2, 2 * shape.rounds, 2)
        for j in even_exponents:
            syndromes[j] = squared(shape.zeros.field, syndromes[j // 2])
        theta = _first_cells(shape, [syndromes[j] for j in even_exponents], 2 * shape.rounds)
        yield step.becomes(solver.marks, constant(1 << shape.rounds, shape.folding.cells))
    else:
        delta = theta = _first_cells(shape, list(syndromes.values()), shape.rounds + shape.code.t)
    for register, wanted in zip([*solver.delta, *solver.theta], [*delta, *theta], strict=True):
        yield step.becomes(register, wanted)
    yield step.becomes(solver.gamma, [YES])
    yield step.becomes(solver.slack, [NO])
    yield step.becomes(solver.grows, [NO])

    for register in _waiting_registers(decoder):
        offset = int(shape.code.offset, 2)
        of_offset = [YES if parity(row & offset) else NO for row in shape.extra_checks]
        yield step.becomes(register, flipped(step.word(decoder.intake_extra.sums), of_offset))


def round_steps(decoder: Decoder) -> Iterator[Equation]:
    """One whole round, from any values in the cells, and then the wait for the search."""
    shape = decoder.shape
    solver = decoder.solver
    first = _at_rest(decoder, solver.busy)
    # gamma and the discrepancy may have spare bits at the top. A round keeps those at 0, but the
    # discrepancy is not loaded before the first round, in which `grows` starts as 0.
    spare_bits = len(solver.gamma) - shape.m
    grew = first.bit(solver.grows)
    first.set(solver.gamma, [*first.free(shape.m), *[NO] * spare_bits])
    junk = [bit & ~grew for bit in first.free(spare_bits)]
    first.set(solver.discrepancy, [*first.free(shape.m), *junk])
    last = first
    for _ in range(shape.folding.clocks_a_round - 1):
        last = Step(decoder, earlier=last)

    def ends_as(register: Signal, wanted: Word) -> Equation:
        what = f"after a round, {decoder.name(register)}"
        return Equation(first, what, last.next_word(register), wanted)

    # The register gamma takes its new value a round late.
    gamma = pick(grew, first.word(solver.discrepancy), first.word(solver.gamma))[: shape.m]
    discrepancy = first.word(solver.delta[0])
    slack = first.word(solver.slack)
    yield ends_as(solver.gamma, gamma)
    yield ends_as(solver.discrepancy, discrepancy)
    yield ends_as(solver.grows, [some(discrepancy) & ~slack[-1]])._replace(method=by_sat)

    # That was just shown, so the rest may speak of the netlist's own `grows`.
    (grows,) = last.next_word(solver.grows)
    minus_one_minus_slack = [~bit for bit in slack]
    if_grown = total(minus_one_minus_slack, [YES]) if shape.is_binary else minus_one_minus_slack
    new_slack = pick(grows, if_grown, total(slack, [YES]))[: len(slack)]
    yield ends_as(solver.slack, new_slack)._replace(method=by_sat)

    field = shape.zeros.field
    delta_above = [*map(first.word, solver.delta[1:]), constant(0, shape.m)]
    theta = [first.word(register) for register in solver.theta]
    if shape.is_binary:
        marks_above = [*first.word(solver.marks)[1:], NO]
        yield ends_as(solver.marks, marks_above)
        theta = [pick(mark, [], cell) for mark, cell in zip(marks_above, theta, strict=True)]
    for i in range(shape.folding.cells):
        yield ends_as(solver.theta[i], pick(grows, delta_above[i], theta[i]))
        scaled_delta = product(field, delta_above[i], gamma)
        yield ends_as(solver.delta[i], flipped(scaled_delta, product(field, discrepancy, theta[i])))

    waiting = _at_rest(decoder, solver.solved)
    for register in _waiting_registers(decoder):
        yield ends_as(register, first.word(register))
    for register in [*solver.delta, solver.slack, *_waiting_registers(decoder)]:
        yield waiting.becomes(register, waiting.word(register))
