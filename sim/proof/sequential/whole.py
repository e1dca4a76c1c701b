"""A small decoder from its input to its output: every received word, against the code's H.

The steps and the control show that each word goes through the same steps, whatever the words
around it and the stalls. So one word after a reset stands for all. With frames, that is one of each
length, at each t.

They also show that interleaved words meet only where their degrees and their roots are added up. So
each in turn gets every error, and it is shown never to have more roots than its degree. Then the
two sums are equal only if they are for each word.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.code import Code
from blockcoder.model.frames import Frames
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
from blockcoder.sim.proof.reference import decoding, decoding_of, encoded, woven
from blockcoder.sim.proof.sequential import strengths
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_trying
from blockcoder.sim.proof.sequential.erasures import error_table
from blockcoder.sim.proof.sequential.field import looked_up
from blockcoder.sim.proof.sequential.frame_steps import keep_of
from blockcoder.sim.proof.sequential.payloads import parts
from blockcoder.sim.proof.sequential.state import constant
from blockcoder.support.numbers import ceil_div

# Every syndrome is tried, on logic that grows with the word.
MOST_CHECK_BITS = 20
MOST_BITS = 256
# That is done for each length and each interleaved word: at most so often, and so many in all.
MOST_RUNS = 24
MOST_SYNDROMES = 2**20


def _one_word(code: Code) -> Code:
    """The code whose syndromes are tried. With t = 0 the hardware knows of no interleaving."""
    return code.component if code.t and code.depth > 1 else code


def _codes(shape: Shape) -> list[Code]:
    """That of each length that a word can have."""
    if shape.framing is None:
        return [shape.code]
    codes: list[Code | None] = []
    for t, longest in strengths.longest_codes(shape).items():
        units = shape.framings[t].word_units
        lengths = [longest.n - (units[-1] - own) * shape.framing.unit_bits for own in units]
        codes += map(Frames(longest).code_of_word, lengths)
    return [code for code in codes if code is not None]


def _bits_tried(shape: Shape) -> int:
    """Those of a syndrome, and with erasures a mark for each symbol."""
    code = _one_word(shape.code)
    return code.r + code.n // code.symbol_bits if shape.erasures else code.r


def is_small(shape: Shape) -> bool:
    code = _one_word(shape.code)
    lengths = sum(len(own.word_units) for own in shape.framings.values()) if shape.frames else 1
    runs = shape.code.n // code.n * lengths
    bits = _bits_tried(shape)
    is_short = bits <= MOST_CHECK_BITS and shape.code.n <= MOST_BITS
    return is_short and runs <= MOST_RUNS and runs << bits <= MOST_SYNDROMES


def method(shape: Shape) -> str:
    code = _one_word(shape.code)
    text = f"by all 2^{code.r} syndromes"
    if shape.erasures:
        text += f" with all 2^{code.n // code.symbol_bits} sets of marks"
    if code is not shape.code:
        text += " of each word"
    if shape.t_choices:
        marks = " with all sets of marks" if shape.erasures else ""
        return f"by all the syndromes of each word{marks}, at each t and each length"
    return f"{text}, at each length" if shape.has_many_lengths else text


def as_number(word: Word) -> int:
    """The value of control signals, which in a sound decoder never depend on the data."""
    if any(bit.value not in (ZERO, ONE) for bit in word):
        raise Unreadable("its timing or its buffer's addresses depend on the data")
    return sum(1 << place for place, bit in enumerate(word) if bit.value == ONE)


def _run(
    reset: Step, beats: Sequence[Word], last_keep: Word, t: int, erased: Sequence[Word]
) -> Iterator[Step]:
    """Sends the beats after the reset, with no stall. Yields each clock."""
    decoder = reset.decoder
    shape = decoder.shape
    array = decoder.array_pins()
    cells: dict[int, Word] = {}
    step = reset
    all_beats = len(beats)
    for clock in range(2 * shape.beats + (shape.latency if shape.code.t else 0) + 3):
        step = Step(decoder, earlier=step)
        if shape.erasures and clock == 0:
            # The lists are empty, and the steps show that an empty entry's location is never used.
            for entries in decoder.lists.lists:
                for entry in entries:
                    step.set(entry.location, constant(0, shape.m))
        step.feed(decoder.port("out_ready"), [YES])
        step.feed(decoder.port("in_valid"), [YES if beats else NO])
        if beats:
            step.feed(decoder.port("in_data"), step.in_order(beats[0]))
        if beats and shape.erasures:
            step.feed(decoder.port("in_erased"), step.in_order(erased[-len(beats)]))
        if beats and shape.frames:
            step.feed(decoder.port("in_last"), [YES if len(beats) == 1 else NO])
        if len(beats) == all_beats and shape.t_choices:
            step.feed(decoder.port("in_t"), constant(t, len(decoder.port("in_t"))))
        if beats and shape.units > 1:
            keep = last_keep if len(beats) == 1 else [YES] * shape.units
            step.feed(decoder.port("in_keep"), step.in_order(keep))
        if array:
            address = as_number(step.read(array["RD_ADDR"])) if cells else None
            if address in cells:
                step.feed(array["RD_DATA"], cells[address])
            if as_number(step.read(array["WR_EN"])):
                cells[as_number(step.read(array["WR_ADDR"]))] = step.read(array["WR_DATA"])
        if as_number([step.receiving]):
            beats = beats[1:]
        yield step


def _symbols_set(bits: Word, size: int) -> Word:
    """How many symbols of a word are not zero."""
    return count([some(bits[start : start + size]) for start in range(0, len(bits), size)])


class _Received(NamedTuple):
    """A word, and what must become of it. Each is a list of bits in the order of sending."""

    bits: Word
    errors: Word
    corrected: Bit
    uncorrectable: Bit
    erased: Word


def _any_marked_word(reset: Step, code: Code) -> tuple[list[Value], dict[str, list[Value]]]:
    """As the `received` and the `outputs` of `decoding`, with any marks, which are `erased`."""
    algebra = reset.algebra
    index = reset.free(code.r + code.n // code.symbol_bits)
    variables = [bit.value for bit in index]
    message = algebra.variables(code.k, linear=True)
    received = decoding_of(algebra, code, variables[: code.r], message, False).received
    *errors, is_correctable = looked_up(index, error_table(code), code.n + 1)
    return received, {
        "codeword": [
            algebra.xor(bit, error.value) for bit, error in zip(received, errors, strict=True)
        ],
        "corrected": [some(errors).value],
        "uncorrectable": [(~is_correctable).value],
        "erased": variables[code.r :],
    }


def _any_word(reset: Step, code: Code, word: int) -> _Received:
    """Any received word. If it is interleaved, all but one of its words are codewords."""
    algebra = reset.algebra
    one_word = _one_word(code)
    if reset.decoder.shape.erasures:
        received, outputs = _any_marked_word(reset, one_word)
    else:
        received, outputs, _ = decoding(algebra, one_word, fast_flags=False)

    def as_sent(vector: list[Value]) -> Word:
        return reset.in_order([Bit(value, algebra) for value in vector])[::-1]

    bits = as_sent(received)
    errors = flipped(bits, as_sent(outputs["codeword"]))
    if one_word is not code:
        messages = [algebra.variables(one_word.k, linear=True) for _ in range(code.depth)]
        words = [as_sent(encoded(algebra, one_word, message)) for message in messages]
        words[word] = bits
        bits = flipped(woven(words, code), _offset(code))
        errors_in_each: list[Word] = [[NO] * one_word.n] * code.depth
        errors_in_each[word] = errors
        errors = woven(errors_in_each, code)
    (corrected,) = as_sent(outputs["corrected"])
    (uncorrectable,) = as_sent(outputs["uncorrectable"])
    erased = [NO] * (code.n // code.symbol_bits)
    if "erased" in outputs:
        erased[word :: code.depth] = as_sent(outputs["erased"])
    return _Received(bits, errors, corrected, uncorrectable, erased)


def _offset(code: Code) -> Word:
    return constant(int(code.offset, 2), code.n)[::-1]


def every_word(decoder: Decoder) -> Iterator[Equation]:
    for code in _codes(decoder.shape):
        for word in range(code.n // _one_word(code).n):
            yield from _one_run(decoder, code, word)


def _one_run(decoder: Decoder, code: Code, word: int) -> Iterator[Equation]:
    shape = decoder.shape
    reset = Step(decoder, in_reset=True)
    received = _any_word(reset, code, word)
    reset.seen[f"the received word of {code.n} bits"] = received.bits[::-1]

    def last_keep(bits: int) -> Word:
        units = ceil_div(bits, shape.width // shape.units)
        return keep_of((units - 1) % shape.units + 1, shape.units)

    def equation(what: str, got: Word, wanted: Word) -> Equation:
        return Equation(reset, what, got, wanted, by_trying())

    sent = [*received.bits, *reset.free(-code.n % shape.width)]
    beats = [sent[start : start + shape.width][::-1] for start in range(0, len(sent), shape.width)]
    erased = []
    if shape.erasures:
        reset.seen["in_erased, for all its symbols"] = received.erased[::-1]
        all_marks = [*received.erased, *reset.free(-len(received.erased) % shape.lanes)]
        erased = [own[::-1] for own in parts(all_marks, len(beats))]
    clocks = list(_run(reset, beats, last_keep(code.n), code.t, erased))
    leaving = [step for step in clocks if as_number(step.port("out_valid"))]

    message_beats = ceil_div(code.k, shape.width)
    marks = [step.port("out_last")[0] for step in leaving]
    wanted_marks = constant(1 << (message_beats - 1), message_beats)
    yield equation("out_last, with the first beat lowest,", [*marks, YES], [*wanted_marks, YES])
    verdict = {
        "out_uncorrectable": [received.uncorrectable],
        "out_corrected": [received.corrected],
        "out_error_count": _symbols_set(received.errors, code.symbol_bits),
    }
    if shape.frames:
        verdict["out_framing_error"] = [NO]
    for port, wanted in verdict.items():
        yield equation(port, leaving[-1].port(port), wanted)
        yield equation(
            f"{port} before out_last", [some(step.port(port)) for step in leaving[:-1]], []
        )
    if shape.units > 1:
        for step in leaving:
            keep = last_keep(code.k) if step is leaving[-1] else [YES] * shape.units
            yield equation("out_keep", step.in_order(step.port("out_keep")), keep)
    if _one_word(code) is not code:
        corrector = decoder.corrector
        end = next(step for step in clocks if as_number(step.word(corrector.word_ends)))
        has_more = below(end.word(corrector.word["degree"]), end.word(corrector.roots))
        has_more &= ~end.bit(corrector.word["degree_too_high"])
        yield equation("whether a locator has more roots than its degree", [has_more], [NO])

    given = [bit for step in leaving for bit in step.in_order(step.port("out_data"))[::-1]]
    yield equation("what fills the last beat", given[code.k :], [])
    unchanged: Word = []
    if decoder.gives_message:
        unchanged = flipped(received.bits, _offset(code))[: code.k]
    changes = flipped(given[: code.k], unchanged)
    wanted_changes = list(received.errors[: code.k])
    if code.burst:
        yield equation("the change to the message", changes[::-1], wanted_changes[::-1])
        return
    words = code.n // _one_word(code).n
    for place, change in enumerate(changes):
        if place // code.symbol_bits % words == word:
            (wanted_changes[place],) = pick(
                received.uncorrectable, [change], [wanted_changes[place]]
            )
    yield equation("the change to the message", changes[::-1], wanted_changes[::-1])
    limit = "n - k" if shape.erasures else "t"
    most_changed = code.r // code.symbol_bits // words if shape.erasures else code.t
    too_many = below(number(most_changed), _symbols_set(changes, code.symbol_bits))
    yield equation(f"whether more than {limit} symbols are changed", [too_many], [NO])
