"""A small decoder from its input to its output: every received word, against the code's H.

The steps and the control show that each word goes through the same steps, whatever the words
around it and the stalls. So one word after a reset stands for all.
"""

from collections.abc import Iterator, Sequence

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.proof.algebra import ONE, ZERO, Value
from blockcoder.sim.proof.gates import Unreadable
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    count,
    flipped,
    number,
    pick,
    some,
)
from blockcoder.sim.proof.reference import decoding
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_trying
from blockcoder.sim.proof.sequential.state import constant

# Every syndrome is tried, on logic that grows with the word.
MOST_CHECK_BITS = 20
MOST_BITS = 256


def is_small(shape: Shape) -> bool:
    return shape.code.r <= MOST_CHECK_BITS and shape.code.n <= MOST_BITS


def as_number(word: Word) -> int:
    """The value of control signals, which in a sound decoder never depend on the data."""
    if any(bit.value not in (ZERO, ONE) for bit in word):
        raise Unreadable("its timing or its buffer's addresses depend on the data")
    return sum(1 << place for place, bit in enumerate(word) if bit.value == ONE)


def _leaving(reset: Step, beats: Sequence[Word]) -> Iterator[Step]:
    """Sends the beats after the reset, with no stall. Yields each clock on which a beat leaves."""
    decoder = reset.decoder
    shape = decoder.shape
    ports = decoder.netlist.ports
    array = decoder.array_pins()
    cells: dict[int, Word] = {}
    step = reset
    for _ in range(2 * shape.beats + (shape.latency if shape.code.t else 0) + 3):
        step = Step(decoder, earlier=step)
        step.feed(ports["out_ready"], [YES])
        step.feed(ports["in_valid"], [YES if beats else NO])
        if beats:
            step.feed(ports["in_data"], step.in_order(beats[0]))
        if array:
            address = as_number(step.read(array["RD_ADDR"])) if cells else None
            if address in cells:
                step.feed(array["RD_DATA"], cells[address])
            if as_number(step.read(array["WR_EN"])):
                cells[as_number(step.read(array["WR_ADDR"]))] = step.read(array["WR_DATA"])
        if as_number([step.receiving]):
            beats = beats[1:]
        if as_number(step.port("out_valid")):
            yield step


def _symbols_set(bits: Word, size: int) -> Word:
    """How many symbols of a word are not zero."""
    return count([some(bits[start : start + size]) for start in range(0, len(bits), size)])


def every_word(decoder: Decoder) -> Iterator[Equation]:
    """Here a word is a list of its bits in the order in which they are sent."""
    shape = decoder.shape
    code = shape.code
    reset = Step(decoder, in_reset=True)
    reference = decoding(reset.algebra, code, fast_flags=False)

    def word_of(vector: list[Value]) -> Word:
        return reset.in_order([Bit(value, reset.algebra) for value in vector])[::-1]

    received = word_of(reference.received)
    reset.seen["the received word"] = received[::-1]
    errors = flipped(received, word_of(reference.outputs["codeword"]))
    (uncorrectable,) = word_of(reference.outputs["uncorrectable"])
    sent = [*received, *reset.free(shape.beats * shape.width - code.n)]
    beats = [sent[start : start + shape.width][::-1] for start in range(0, len(sent), shape.width)]
    leaving = list(_leaving(reset, beats))

    def equation(what: str, got: Word, wanted: Word) -> Equation:
        return Equation(reset, what, got, wanted, by_trying())

    marks = [step.port("out_last")[0] for step in leaving]
    wanted_marks = constant(1 << (shape.message_beats - 1), shape.message_beats)
    yield equation("out_last, with the first beat lowest,", [*marks, YES], [*wanted_marks, YES])
    verdict = {
        "out_uncorrectable": [uncorrectable],
        "out_corrected": word_of(reference.outputs["corrected"]),
        "out_error_count": _symbols_set(errors, code.symbol_bits),
    }
    for port, wanted in verdict.items():
        yield equation(port, leaving[-1].port(port), wanted)
        yield equation(
            f"{port} before out_last", [some(step.port(port)) for step in leaving[:-1]], []
        )

    given = [bit for step in leaving for bit in step.in_order(step.port("out_data"))[::-1]]
    yield equation("what fills the last beat", given[code.k :], [])
    unchanged: Word = []
    if decoder.gives_message:
        unchanged = flipped(word_of(reference.outputs["message"]), errors[: code.k])
    changes = flipped(given[: code.k], unchanged)
    wanted_changes = pick(uncorrectable, changes, errors[: code.k])
    yield equation("the change to the message", changes[::-1], wanted_changes[::-1])
    too_many = below(number(code.t), _symbols_set(changes, code.symbol_bits))
    yield equation("whether more than t symbols are changed", [too_many], [NO])
