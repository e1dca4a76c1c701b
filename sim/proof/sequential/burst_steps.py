"""What the data path of a decoder that traps bursts must do on any clock."""

from collections.abc import Iterator, Sequence

from amaranth.hdl import Signal

from blockcoder.hdl.cores.sequential.bursts import (
    BurstAlignerRegisters,
    BurstCorrectorRegisters,
    BurstIntakeRegisters,
    TrappingRegisters,
)
from blockcoder.hdl.cores.skid import SPARE_FULL
from blockcoder.hdl.planning.sequential.bursts import BurstShape
from blockcoder.sim.proof.gates import Net
from blockcoder.sim.proof.induction.bits import NO, YES, Word, count, flipped, pick, some
from blockcoder.sim.proof.sequential import frame_steps, payloads, sequences
from blockcoder.sim.proof.sequential.decoder import (
    BEATS_LEFT,
    IS_LAST_BEAT,
    LAST_KEEP,
    Decoder,
    Register,
)
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_diagrams, by_sat
from blockcoder.sim.proof.sequential.intake_steps import is_among_first
from blockcoder.sim.proof.sequential.state import constant, flip_flops_behind

# The adders that count more bits than this take too long to prove.
MOST_GROUPS_COUNTED = 128


def aligner_steps(decoder: Decoder) -> Iterator[Equation]:
    """The factor is x^L over x^W for each beat, and the remainder is multiplied by it."""
    shape, intake, aligner = decoder.shape, decoder.intake, decoder.aligner
    assert isinstance(intake, BurstIntakeRegisters)
    assert isinstance(aligner, BurstAlignerRegisters)
    step = Step(decoder)
    first = constant(sequences.sequence(shape, 1, shape.code.burst - shape.width), shape.m)
    summed = step.word(intake.factor)
    is_last = step.bit(intake.last_beat_entered)
    following = pick(is_last, first, sequences.earlier(shape, summed, shape.width))
    yield step.becomes(intake.factor, pick(step.adding, following, summed))
    yield Step(decoder, in_reset=True).becomes(intake.factor, first)

    def works(register: Signal, at_start: Word, when_busy: Word) -> Equation:
        otherwise = pick(step.bit(aligner.busy), when_busy, step.word(register))
        return step.becomes(register, pick(step.word_given, at_start, otherwise))

    size = shape.digit_bits
    digits, factor = step.word(aligner.digits), step.word(aligner.factors[0])
    product = sequences.continued(shape, step.word(aligner.cells[0]), size)[size:]
    multiples = sequences.continued(shape, factor, size)
    for power, bit in enumerate(digits[-size:]):
        product = flipped(product, [bit & own for own in multiples[power : power + shape.m]])
    yield works(aligner.cells[0], [], product)
    yield works(aligner.factors[0], summed, factor)
    shifted = [*[NO] * size, *digits[:-size]]
    yield works(aligner.digits, payloads.of_one_word(step, "syndromes"), shifted)
    for name, register in aligner.passed.items():
        yield works(register, payloads.of_one_word(step, name), step.word(register))


def sequence_steps(decoder: Decoder) -> Iterator[Equation]:
    """The search's sequence starts as the syndrome's, and moves on by one beat."""
    shape = decoder.shape
    step = Step(decoder)
    (register,) = decoder.search.terms
    own = step.word(register)
    first = flipped(payloads.to_solver(step, "syndromes"), sequences.of_start_value(shape))
    later = sequences.continued(shape, own, shape.width)[shape.width :]
    yield step.becomes(register, pick(step.advancing, pick(step.search_goes_on, later, first), own))


class _Pipeline:
    """The flip-flops behind some registers, back to the nets `inputs`, `stages` clocks earlier."""

    def __init__(
        self, decoder: Decoder, inputs: list[Net], ends: Sequence[Signal], stages: int
    ) -> None:
        self._decoder = decoder
        self._stages = stages
        netlist = decoder.netlist
        last_nets = [net for register in ends for net in decoder.nets(register)]
        inside = flip_flops_behind(netlist, last_nets, [*inputs, *decoder.nets(SPARE_FULL)])
        self._flip_flops = {net: netlist.flip_flops[net] for net in inside}
        self.start = Step(decoder)
        self.start.set(SPARE_FULL, [NO])

    def result(self, register: Signal) -> Word:
        """What reaches one of the last registers from `start`, whatever enters later."""
        step = self.start
        for _ in range(self._stages):
            step = Step(self._decoder, earlier=step, carried=self._flip_flops)
            step.set(SPARE_FULL, [NO])
        return step.next_word(register)

    def stands_still(self) -> Equation:
        step = Step(self._decoder)
        step.set(SPARE_FULL, [YES])
        nets = list(self._flip_flops)
        what = "while the output stalls, the next content of the search's pipeline"
        return Equation(step, what, step.next_of(nets), step.read(nets), by_sat)


def _place_nets(decoder: Decoder) -> list[Net]:
    """The flip-flops that tell the search's place."""
    if not decoder.shape.frames:
        return [flag.net for flag in decoder.counter(decoder.name(decoder.search.place)).flags]
    registers: list[Register] = [BEATS_LEFT, IS_LAST_BEAT]
    if decoder.shape.units > 1:
        registers.append(LAST_KEEP)
    return [net for register in registers for net in decoder.nets(register)]


def trap_steps(decoder: Decoder) -> Iterator[Equation]:
    """A lane has a trap if r − L zeros start there, and a whole burst fits into the word."""
    shape, search = decoder.shape, decoder.search
    assert isinstance(shape, BurstShape) and isinstance(search, TrappingRegisters)
    length = shape.code.burst
    zeros = shape.m - length
    starts = shape.code.n - length + 1
    inputs = [*_place_nets(decoder), *decoder.nets(search.terms[0])]
    pipeline = _Pipeline(decoder, inputs, [search.traps, search.pattern], shape.stages_to_traps)
    step = pipeline.start
    if shape.frames:
        frame_steps.vary_search_place(step)
    else:
        step.vary_flags(search.place)
    bits = sequences.continued(shape, step.word(search.terms[0]), shape.width)
    traps, pattern = pipeline.result(search.traps), pipeline.result(search.pattern)
    top_terms = sequences.polynomial(shape) >> (zeros + 1)
    for lane in range(shape.width):
        if shape.frames:
            fits = frame_steps.is_searched_within(step, starts, lane)
        else:
            fits = is_among_first(starts, lane, step.place(search.place), shape.width)
        is_trap = fits & ~some(bits[lane : lane + zeros])
        yield Equation(step, f"the trap in lane {lane}", [traps[-1 - lane]], [is_trap], by_sat)
        error = sequences.tapped(bits[lane + zeros + 1 - length :], top_terms)
        yield Equation(step, f"the pattern in lane {lane}", [pattern[-1 - lane]], [error], by_sat)
    yield pipeline.stands_still()


def error_steps(decoder: Decoder) -> Iterator[Equation]:
    """The errors are the pattern in the L places from each trap of the same word on."""
    shape, search, corrector = decoder.shape, decoder.search, decoder.corrector
    assert isinstance(shape, BurstShape) and isinstance(search, TrappingRegisters)
    assert isinstance(corrector, BurstCorrectorRegisters)
    length = shape.code.burst
    sources = [search.traps, search.earlier_traps] if length > 1 else [search.traps]
    inputs = [net for register in (*sources, search.pattern) for net in decoder.nets(register)]
    ends = [corrector.beat[name] for name in ("errors", "root_count", "has_trap")]
    pipeline = _Pipeline(decoder, inputs, ends, shape.stages_to_errors)
    step = pipeline.start
    traps = [bit for register in sources for bit in step.word(register)]
    pattern = step.word(search.pattern)
    errors = [bit & some(traps[place : place + length]) for place, bit in enumerate(pattern)]
    got_errors, got_count, has_trap = map(pipeline.result, ends)
    yield Equation(step, "a beat's errors", got_errors, errors, by_sat)
    # A trap of this beat must show. One just before it is of the same word, and may.
    yield Equation(
        step,
        "whether the beat has a trap",
        [has_trap[0] | ~some(traps[: shape.width])],
        [YES],
        by_sat,
    )
    yield Equation(step, "a trap that the word has not", [has_trap[0] & ~some(traps)], [NO], by_sat)
    # One burst has at most one wrong bit among lanes that are multiples of L apart.
    groups = [got_errors[::-1][lane::length] for lane in range(min(length, shape.width))]
    if len(groups) <= MOST_GROUPS_COUNTED:
        wanted = count([some(group) for group in groups])[: shape.count_width]
        method = by_diagrams([bit for group in groups for bit in group])
        yield Equation(step, "the count of a beat's errors", got_count, wanted, method)
    yield pipeline.stands_still()

    step = Step(decoder)
    if length > 1:
        beside = search.stages[shape.stages_to_traps]
        goes_on = step.bit(beside["valid"]) & ~step.bit(beside["last"])
        own = step.word(search.earlier_traps)
        latest = pick(goes_on, [*step.word(search.traps), *own][: length - 1], [])
        yield step.becomes(search.earlier_traps, pick(step.advancing, latest, own), by_sat)
    trapped = step.bit(corrector.trapped)
    so_far = (trapped & ~step.bit(corrector.first_beat)) | step.bit(corrector.beat["has_trap"])
    yield step.becomes(corrector.trapped, pick(step.correcting, [so_far], [trapped]), by_sat)
