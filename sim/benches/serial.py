"""Benches for the serial encoder and decoder."""

from collections.abc import Sequence
from typing import TypeVar

from blockcoder.sim.benches.handshake import Frame, Pace, check_stream
from blockcoder.sim.benches.protocol import Bench, Inputs, Setting

CLOCKS = 12_000
# A wrong XOR term shows on half of all random words, so this many leave it one chance in 2^24.
FEWEST_WORDS = 24

Word = TypeVar("Word")


def affordable(words: Sequence[Word], setting: Setting) -> list[Word]:
    """All the words if time allows. Else the corner cases that fit, and a sample of the rest."""
    clocks = -(-setting.code.n // setting.options.serial_width)
    count = max(setting.scaled(CLOCKS) // clocks, setting.scaled(FEWEST_WORDS), 2)
    if setting.stimulus.is_long:
        # Each such word turns every gate thousands of times.
        return list(words[: max(setting.scaled(CLOCKS) // clocks, 6)])
    if len(words) <= max(count, 128 if setting.code.n <= 8 else 0):
        return list(words)
    corners = max(0, min(setting.code.n + 1, count - FEWEST_WORDS))
    rest = words[min(setting.code.n + 1, len(words) - count + corners) :]
    return [*words[:corners], *setting.random.sample(rest, count - corners)]


def _beats(bits: str, filler: str, setting: Setting) -> list[int]:
    width = setting.options.serial_width
    bits += filler[: -len(bits) % width]
    return [setting.code.from_text(bits[i : i + width]) for i in range(0, len(bits), width)]


def serial_frame(setting: Setting, sent: str, wanted: str | None, flags: Inputs) -> Frame:
    """One word in and one out; `wanted` is None where a message is unspecified."""
    width = setting.options.serial_width
    noise = format(setting.random.getrandbits(width), f"0{width}b")
    beats = _beats(wanted or "0" * setting.code.k, "0" * width, setting)
    outputs = [
        {"out_last": int(i == len(beats) - 1), **flags, **({"out_data": beat} if wanted else {})}
        for i, beat in enumerate(beats)
    ]
    inputs = [{"in_data": beat} for beat in _beats(sent, noise, setting)]
    return Frame(inputs, outputs, f"for the input {sent[:200]}{'...' * (len(sent) > 200)}")


def encoder_bench(setting: Setting) -> Bench:
    code, frames = setting.code, []
    for message in affordable(setting.stimulus.messages(), setting):
        sent, wanted = code.to_text(message, code.k), code.to_text(code.encode(message), code.n)
        frames.append(serial_frame(setting, sent, wanted, {}))
    return check_stream(frames, setting, Pace("out", early=setting.options.serial == "lean"))


def decoder_bench(setting: Setting) -> Bench:
    code, frames = setting.code, []
    for word, promised in affordable(setting.stimulus.received_words(), setting):
        result = code.decode(word)
        flags = {"out_corrected": result.corrected, "out_uncorrectable": result.uncorrectable}
        wanted = code.to_text(result.message, code.k) if promised else None
        sent = code.to_text(word, code.n)
        frames.append(serial_frame(setting, sent, wanted, flags if promised else {}))
    return check_stream(frames, setting, Pace("in"))
