"""Running the functions that `erasures` and `t_choices` add to the kit's C header."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from string import Template
from typing import NamedTuple

from blockcoder.model.channel.marked_errors import MarkedError, Marking
from blockcoder.model.channel.rare_errors import in_turn
from blockcoder.model.channel.stimulus import Stimulus, expected_with_erasures
from blockcoder.model.code import Code
from blockcoder.model.decoders.decoder import Decoded
from blockcoder.model.frames import Frames
from blockcoder.sim.c_header import (
    FRAMING_ERROR,
    MOST_BITS,
    Answer,
    driver_fault,
    frame_bytes,
    frame_errors,
)
from blockcoder.support.numbers import ceil_div

# The most words with erasures for each function and length.
MARKED_WORDS = 240

# Reads calls, each as its function's letter, four numbers, the input's bytes and the marks. It
# answers with the result and the output's bytes, on a line each.
_DRIVER = Template(r"""
#include <stdio.h>
#include <string.h>
#include "kit.h"

int main(void)
{
    enum { size = 2 * ${NAME}_CODEWORD_BYTES + 1 };
    static uint8_t in[size], out[size], marks[8 * size];
    unsigned long bits, mark_count, shown, i, result = 0;
    unsigned t;
    char f;
    while (scanf("%c%u,%lu,%lu,%lu", &f, &t, &bits, &mark_count, &shown) == 5 && getchar() == ':') {
        if (fread(in, 1, (bits + 7) / 8, stdin) != (bits + 7) / 8) return 1;
        if (fread(marks, 1, mark_count, stdin) != mark_count) return 1;
        memset(out, 0, sizeof out);
        ${calls}
        printf("%lx\n", result);
        for (i = 0; i < shown; i++) printf("%02x", out[i]);
        printf("\n");
    }
    return 0;
}
""")
# The arguments of each function. The driver knows it by the letter.
_FUNCTIONS = {
    "decode_erasures": ("a", "in, marks, out"),
    "decode_frame_erasures": ("b", "in, bits, marks, out"),
    "encode_frame_at": ("c", "t, in, bits, out"),
    "decode_frame_at": ("d", "t, in, bits, out"),
    "decode_frame_erasures_at": ("e", "t, in, bits, marks, out"),
}


class _Call(NamedTuple):
    """A call with `bits` bits of `data`, and the `result` and the `output` that it must give."""

    function: str
    t: int
    bits: int
    data: bytes
    result: int
    output: bytes
    marks: bytes = b""

    @property
    def text(self) -> bytes:
        letter, _ = _FUNCTIONS[self.function]
        numbers = f"{letter}{self.t},{self.bits},{len(self.marks)},{len(self.output)}:"
        return numbers.encode() + self.data + self.marks

    def answers(self, name: str) -> list[Answer]:
        call = f"{name}_{self.function} on {self.bits} bits, with t = {self.t}"
        if self.marks:
            call += f" and {len(self.marks) - self.marks.count(0)} erasures,"
        output = int.from_bytes(self.output, "big")
        return [
            Answer(f"the result of {call}", self.result),
            Answer(f"the output of {call}", output),
        ]


def _as_frame(code: Code, word: int, bits: int) -> bytes:
    return frame_bytes(code, code.to_text(word, bits))


def _as_word(code: Code, word: int, bits: int) -> bytes:
    return word.to_bytes(ceil_div(bits, 8), "little")


def _decoding(function: str, code: Code, word: int, expected: Decoded, marks: bytes = b"") -> _Call:
    held = _as_frame if "frame" in function else _as_word
    status = (int(expected.uncorrectable) << 1) | int(expected.corrected)
    message = held(code, expected.message, code.k)
    return _Call(function, code.t, code.n, held(code, word, code.n), status, message, marks)


def _with_erasures(function: str, whole: Code, stimulus: Stimulus, share: int) -> Iterator[_Call]:
    """On words of the stimulus's code, which is `whole` or a shorter one."""
    code, random = stimulus.code, stimulus.random
    marking = Marking(code, random)
    count = min(stimulus.scaled(MARKED_WORDS), MOST_BITS // whole.n) // share + 3
    cases = list(islice(in_turn([marking.mixes(), marking.corner_cases(), marking.rare()]), count))
    for error in frame_errors(whole, stimulus):
        cases += [MarkedError(error), MarkedError(error, "", marking.marks_for(error))]
    for error, _, erasures in cases:
        message = random.getrandbits(code.k)
        marks = bytearray(code.n // code.symbol_bits)
        for place in erasures:
            marks[place] = random.randrange(1, 256)
        expected = expected_with_erasures(code, message, error, erasures)
        yield _decoding(function, code, code.encode(message) ^ error, expected, bytes(marks))


def _refused(function: str, t: int, bits: int) -> _Call:
    """A call with a length or a t that is impossible. It must write nothing."""
    result = 0 if function.startswith("encode") else FRAMING_ERROR
    return _Call(function, t, bits, b"\xff" * ceil_div(bits, 8), result, bytes(1))


def _shorter(stimulus: Stimulus) -> Iterator[Stimulus]:
    """For the shortest frame, the longest and one between."""
    frames = Frames(stimulus.code)
    lengths = frames.message_lengths
    for bits in sorted({lengths[0], stimulus.random.choice(lengths[:2048]), lengths[-1]}):
        code = frames.code_of_message(bits)
        assert code is not None
        yield stimulus._replace(code=code)


def _frames_with_erasures(function: str, stimulus: Stimulus) -> Iterator[_Call]:
    whole = stimulus.code
    for shorter in _shorter(stimulus):
        yield from _with_erasures(function, whole, shorter, share=6)
    for bits in (0, whole.r, whole.n - 1, whole.n + whole.symbol_bits * whole.depth):
        yield _refused(function, whole.t, bits)


def _at_one_strength(stimulus: Stimulus) -> Iterator[_Call]:
    whole = stimulus.code
    for shorter in _shorter(stimulus):
        code = shorter.code
        for error in frame_errors(whole, shorter):
            message = stimulus.random.getrandbits(code.k)
            word, expected, _ = shorter.trial(message, error)
            data, frame = _as_frame(code, message, code.k), _as_frame(code, word ^ error, code.n)
            yield _Call("encode_frame_at", code.t, code.k, data, code.n, frame)
            yield _decoding("decode_frame_at", code, word, expected)
    yield _refused("encode_frame_at", whole.t, whole.k + whole.symbol_bits * whole.depth)
    yield _refused("decode_frame_at", whole.t, whole.r)


def _calls(
    stimulus: Stimulus, frames: bool, erasures: bool, t_choices: Sequence[int]
) -> Iterator[_Call]:
    code = stimulus.code
    if erasures:
        yield from _with_erasures("decode_erasures", code, stimulus, share=1)
    if erasures and frames:
        yield from _frames_with_erasures("decode_frame_erasures", stimulus)
    if not t_choices:
        return
    for t in range(code.t + 2):
        if t in t_choices:
            weaker = stimulus._replace(code=code.with_strength(t))
            yield from _at_one_strength(weaker)
            if erasures:
                yield from _frames_with_erasures("decode_frame_erasures_at", weaker)
        else:
            yield _refused("encode_frame_at", t, code.k)
            yield _refused("decode_frame_at", t, code.n)
            if erasures:
                yield _refused("decode_frame_erasures_at", t, code.n)


def options_fault(
    header: Path,
    name: str,
    stimulus: Stimulus,
    timeout: float,
    *,
    frames: bool,
    erasures: bool,
    t_choices: Sequence[int],
) -> str | None:
    """As `header_fault`, for these functions."""
    calls = list(_calls(stimulus, frames, erasures, t_choices))
    lines = []
    for function in sorted({call.function for call in calls}):
        letter, arguments = _FUNCTIONS[function]
        lines.append(f"if (f == '{letter}') result = {name}_{function}({arguments});")
    source = _DRIVER.substitute(NAME=name.upper(), calls="\n".join(lines))
    answers = [answer for call in calls for answer in call.answers(name)]
    return driver_fault(header, source, b"".join(call.text for call in calls), answers, timeout)
