"""What the registers that take in a word must do on any clock: the intake's, or the detector's."""

from collections.abc import Iterator

from blockcoder.hdl.cores.sequential.extra_checks import ExtraCheckRegisters
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import combine, to_bits
from blockcoder.model.forms import shifted_rows
from blockcoder.sim.proof.induction.bits import NO, Bit, Word, below, flipped, number, pick
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_trying
from blockcoder.sim.proof.sequential.field import added, looked_up, mapped, scaled
from blockcoder.support.numbers import ceil_div


def is_among_first(bits: int, column: int, place: Word, width: int) -> Bit:
    """Whether this column of the beat at `place`, 0 being the top, is among a word's first bits."""
    return below(place, number(max(ceil_div(bits - column, width), 0)))


def cut_to(bits: int, beat: Word, place: Word) -> Word:
    """The beat at `place`, with zeros for all that comes after a word's first `bits`."""
    width = len(beat)
    return [beat[i] & is_among_first(bits, width - 1 - i, place, width) for i in range(width)]


def beats_of(text: str, shape: Shape) -> list[int]:
    """A word, or its start, as the beats of a whole word. The rest is filled with zeros."""
    text = text.ljust(shape.beats * shape.width, "0")
    return [int(text[start : start + shape.width], 2) for start in range(0, len(text), shape.width)]


def _message_in(step: Step, index: Word) -> Word:
    """The beat on the input, less the offset of the message at the place `index`."""
    shape = step.decoder.shape
    offset = looked_up(index, beats_of(shape.code.offset[: shape.code.k], shape), shape.width)
    return flipped(step.in_order(step.port("in_data")), offset)


def syndrome_steps(decoder: Decoder) -> Iterator[Equation]:
    """Horner's rule: Sj is the sum of each symbol times its location to the power j."""
    shape = decoder.shape
    zeros = shape.zeros
    intake = decoder.intake
    size = shape.code.symbol_bits
    step = Step(decoder)
    step.vary_flags(intake.place)
    entering = step.in_order(step.port("in_data"))
    yield step.becomes(intake.beat, cut_to(zeros.length * size, entering, step.place(intake.place)))

    last_place = shape.beats * shape.lanes - 1
    for j, register in zip(shape.exponents, intake.syndromes, strict=True):
        images = []
        for from_end in range(shape.lanes):
            factor = zeros.power(j * (shape.centre - (last_place - from_end)))
            images += [zeros.field.mul(factor, unit) for unit in zeros.basis]
        syndrome = step.word(register)
        moved = scaled(zeros.field, syndrome, zeros.power(j * shape.lanes))
        with_beat = flipped(moved, mapped(step.word(intake.beat), images, shape.m))
        kept = pick(step.bit(intake.beat_entered), with_beat, syndrome)
        yield step.becomes(register, pick(step.handing_over, [NO] * shape.m, kept))
        yield Step(decoder, in_reset=True).becomes(register, [NO] * shape.m)


def message_steps(decoder: Decoder) -> Iterator[Equation]:
    step = Step(decoder)
    index = step.vary_place(decoder.intake.place)
    method = by_trying(step.port("in_data"))
    yield step.becomes(decoder.intake.message_beat, _message_in(step, index), method)


def extra_check_steps(decoder: Decoder) -> Iterator[Equation]:
    """The extra checks of the received word in the intake, and of its errors in the corrector."""
    intake = decoder.intake
    step = Step(decoder)
    index = step.vary_place(decoder.intake_extra.place)
    yield step.becomes(intake.whole_beat, step.in_order(step.port("in_data")))
    beat = step.word(intake.whole_beat)
    adds = step.bit(intake.beat_entered)
    yield from _summed_checks(step, decoder.intake_extra, index, beat, adds, step.handing_over)

    step = Step(decoder)
    index = step.vary_place(decoder.corrector_extra.place)
    beat = step.word(decoder.corrector.beat["errors"])
    registers = decoder.corrector_extra
    yield from _summed_checks(step, registers, index, beat, step.correcting, step.word_leaves)


def _summed_checks(
    step: Step, registers: ExtraCheckRegisters, index: Word, beat: Word, adds: Bit, clears: Bit
) -> Iterator[Equation]:
    shape = step.decoder.shape
    parities: list[Bit] = []
    for row in shape.extra_checks:
        row_here = looked_up(index, beats_of(to_bits(row, shape.code.n), shape), shape.width)
        parities += added(([bit & chosen] for bit, chosen in zip(beat, row_here, strict=True)), 1)
    sums = step.word(registers.sums)
    zero = [NO] * len(sums)
    wanted = pick(clears, zero, flipped(sums, pick(adds, parities, zero)))
    yield step.becomes(registers.sums, wanted, by_trying(beat, sums))
    yield Step(step.decoder, in_reset=True).becomes(registers.sums, zero)


def _division_images(shape: Shape) -> list[int]:
    """The remainder of each bit of a beat, and then of each bit of the remainder before it."""
    code = shape.code
    below_degree = [1 << bit for bit in range(code.r)]
    return below_degree + shifted_rows(code.form.feedback or (), code.r, shape.width)


def codeword_remainder(shape: Shape) -> int:
    """What the detector's steps leave of any codeword, which is what they leave of the offset."""
    images = _division_images(shape)
    remainder = 0
    for beat in beats_of(shape.code.offset, shape):
        remainder = combine((remainder << shape.width) | beat, images)
    return remainder


def remainder_steps(decoder: Decoder) -> Iterator[Equation]:
    """Long division by the generator polynomial, a beat at a time."""
    code = decoder.shape.code
    detector = decoder.detector
    step = Step(decoder)
    step.vary_flags(detector.place)
    beat = cut_to(code.n, step.in_order(step.port("in_data")), step.place(detector.place))
    remainder = step.word(detector.remainder)
    divided = mapped([*beat, *remainder], _division_images(decoder.shape), code.r)
    word_ends = step.receiving & step.is_at_last(detector.place)
    zero = [NO] * code.r
    yield step.becomes(
        detector.remainder, pick(word_ends, zero, pick(step.receiving, divided, remainder))
    )
    final = step.word(detector.final_remainder)
    yield step.becomes(detector.final_remainder, pick(word_ends, divided, final))
    yield Step(decoder, in_reset=True).becomes(detector.remainder, zero)


def detector_message_steps(decoder: Decoder) -> Iterator[Equation]:
    shape = decoder.shape
    detector = decoder.detector
    step = Step(decoder)
    index = step.vary_place(detector.place)
    place = step.place(detector.place)
    entering = cut_to(shape.code.k, _message_in(step, index), place)
    takes = step.receiving & below(place, number(shape.message_beats))
    message = step.word(detector.message)
    method = by_trying(step.port("in_data"), message)
    yield step.becomes(detector.message, pick(takes, entering, message), method)
