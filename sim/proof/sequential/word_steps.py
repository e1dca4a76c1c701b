"""What the stages around the solver must do with a word: the splitter, aligner and collector."""

from collections.abc import Iterator

from blockcoder.hdl.cores.sequential.registers import INTAKE, SPLITTER
from blockcoder.sim.proof.induction.bits import NO, YES, Word, pick, some
from blockcoder.sim.proof.sequential import payloads
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.field import product, scaled
from blockcoder.sim.proof.sequential.state import constant


def _in_order(decoder: Decoder) -> Step:
    """Any clock on which the intake holds a beat if it holds a last one, as the control shows."""
    step = Step(decoder)
    (is_other_beat,) = step.free(1)
    has_beat = step.bit(decoder.intake.last_beat_entered) | is_other_beat
    step.set(decoder.intake.beat_entered, [has_beat])
    return step


def factor_steps(decoder: Decoder) -> Iterator[Equation]:
    """Let a frame that ends with the intake's beat start u symbols later than the longest.

    Then its first word is in slot u mod depth, and the factors are powers of b^(u / depth).
    """
    shape = decoder.shape
    zeros = shape.zeros
    step = Step(decoder)
    reset = Step(decoder, in_reset=True)
    starts_again = step.bit(decoder.intake.last_beat_entered)

    def follows(register: str, first: Word, later: Word) -> Iterator[Equation]:
        following = pick(starts_again, first, later)
        yield step.becomes(register, pick(step.adding, following, step.word(register)))
        yield reset.becomes(register, first)

    first_place, first_slot = divmod((shape.beats - 1) * shape.lanes, shape.depth)
    places, slots = divmod(shape.lanes, shape.depth)
    wraps = NO
    if shape.rotates:
        slot = step.word(f"{INTAKE}_first_slot")
        wraps = some(slot[:slots])
        first = constant(1 << first_slot, shape.depth)
        yield from follows(f"{INTAKE}_first_slot", first, [*slot[slots:], *slot[:slots]])
    for number, exponent in enumerate(shape.factor_exponents):
        register = f"{INTAKE}_factor{number}"
        later = scaled(zeros.field, step.word(register), zeros.power(-exponent * places))
        later = pick(wraps, scaled(zeros.field, later, zeros.power(-exponent)), later)
        yield from follows(register, constant(zeros.power(exponent * first_place), shape.m), later)


def splitter_steps(decoder: Decoder) -> Iterator[Equation]:
    """It takes all that the intake offers, and moves on by a slot with each word that leaves."""
    shape = decoder.shape
    splitter = decoder.splitter
    assert splitter
    step = _in_order(decoder)
    loads = step.intake_gives
    for name, slots in splitter.slots.items():
        for register, entering in zip(slots, payloads.from_intake(step, name), strict=True):
            yield step.becomes(register, pick(loads, entering, step.word(register)))
    for name, register in splitter.frame.items():
        (entering,) = payloads.from_intake(step, name)
        yield step.becomes(register, pick(loads, entering, step.word(register)))

    slot = step.word(splitter.slot)
    first_slot = step.word(f"{INTAKE}_first_slot") if shape.rotates else [YES]
    moved = pick(step.word_given, [slot[-1], *slot[:-1]], slot)
    yield step.becomes(splitter.slot, pick(loads, first_slot, moved), by_sat)
    if not shape.aligns:
        return
    wraps = step.word_given & slot[-1] if shape.rotates else NO
    for number, exponent in enumerate(shape.factor_exponents):
        factor = step.word(f"{SPLITTER}_factor{number}")
        moved = pick(wraps, scaled(shape.zeros.field, factor, shape.zeros.power(exponent)), factor)
        entering = step.word(f"{INTAKE}_factor{number}")
        yield step.becomes(f"{SPLITTER}_factor{number}", pick(loads, entering, moved))


def aligner_steps(decoder: Decoder) -> Iterator[Equation]:
    """It takes a word, and on each busy clock multiplies its lowest row and moves all down."""
    shape = decoder.shape
    field = shape.zeros.field
    aligner = decoder.aligner
    assert aligner
    waiting = _in_order(decoder)
    waiting.set(aligner.busy, [NO])
    source = SPLITTER if decoder.splitter else INTAKE
    syndromes = payloads.of_one_word(waiting, "syndromes")
    entering = payloads.parts(syndromes, shape.rounds)
    entering += [[NO] * shape.m] * (len(aligner.cells) - shape.rounds)
    entering += [waiting.word(f"{source}_factor{i}") for i in range(len(aligner.factors))]
    entering += [payloads.of_one_word(waiting, name) for name in aligner.passed]
    registers = [*aligner.cells, *aligner.factors, *aligner.passed.values()]
    for register, word in zip(registers, entering, strict=True):
        yield waiting.becomes(register, pick(waiting.word_given, word, waiting.word(register)))

    busy = Step(decoder)
    busy.set(aligner.busy, [YES])
    row = shape.aligner_multipliers
    cells = [busy.word(cell) for cell in aligner.cells]
    factors = [busy.word(factor) for factor in aligner.factors]
    following = cells[row:] + [product(field, cells[i], factors[i]) for i in range(row)]
    if shape.aligner_rows > 1:
        following += [product(field, factor, factors[row]) for factor in factors[:row]]
    following += [busy.word(register) for register in registers[len(following) :]]
    yield from map(busy.becomes, registers, following)


def collector_steps(decoder: Decoder) -> Iterator[Equation]:
    """Each solution enters at the top of its shift registers, and its degree is added."""
    collector = decoder.collector
    assert collector
    step = Step(decoder)
    reset = Step(decoder, in_reset=True)
    takes = step.solution_taken
    solution = payloads.from_solver(step)
    for name, registers in collector.words.items():
        later = [*map(step.word, registers[1:]), solution[name]]
        for register, word in zip(registers, later, strict=True):
            yield step.becomes(register, pick(takes, word, step.word(register)), by_sat)
    for_all = payloads.to_search(step)
    sums = ((collector.degree, "degree"), (collector.degree_too_high, "degree_too_high"))
    for register, name in sums:
        following = pick(step.is_at_last(collector.word), [], for_all[name])
        yield step.becomes(register, pick(takes, following, step.word(register)), by_sat)
        yield reset.becomes(register, [NO])
