"""Benches for the serial encoder and decoder."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from blockcoder.hdl.planning.decoders.choice import checks_by_division
from blockcoder.hdl.planning.framing import Framing
from blockcoder.hdl.planning.interleaving import decoders_and_turns
from blockcoder.model.channel.stimulus import Trial
from blockcoder.sim.benches.frames import EqualFrames, check_coder
from blockcoder.sim.benches.handshake import Frame, Pace
from blockcoder.sim.benches.protocol import Bench, Inputs, Setting
from blockcoder.support.numbers import ceil_div

CLOCKS = 12_000
# A wrong XOR term shows on half of all random words, so this many leave it one chance in 2^24.
FEWEST_WORDS = 24
# Each word of a long code turns every gate thousands of times.
FEWEST_LONG_WORDS = 6
# The words of a textbook's code are all sent, however low the effort.
LONGEST_TEXTBOOK_CODE, MOST_TEXTBOOK_WORDS = 8, 128
MOST_BITS_SHOWN = 200
# So many shorter frames of one length follow each other, to show the decoder's pace.
EQUAL_FRAMES = 4

Word = TypeVar("Word")


def affordable(words: Sequence[Word], setting: Setting) -> list[Word]:
    """All the words if time allows. Else the corner cases that fit, and a sample of the rest.

    The corner cases are the first n + 1 words.
    """
    n = setting.code.n
    in_time = setting.scaled(CLOCKS) // ceil_div(n, setting.options.serial_width)
    if setting.stimulus.is_long:
        return list(words[: max(in_time, FEWEST_LONG_WORDS)])
    count = max(in_time, setting.scaled(FEWEST_WORDS), 2)
    is_textbook = n <= LONGEST_TEXTBOOK_CODE and len(words) <= MOST_TEXTBOOK_WORDS
    if len(words) <= count or is_textbook:
        return list(words)
    corners = max(0, min(n + 1, count - FEWEST_WORDS))
    sampled = count - corners
    rest = words[min(n + 1, len(words) - sampled) :]
    return [*words[:corners], *setting.random.sample(rest, sampled)]


def _beats(text: str, filling: str, setting: Setting) -> list[int]:
    """The beats of a word that is given as text. `filling` completes the last."""
    width = setting.options.serial_width
    filled = text + filling
    starts = range(0, len(text), width)
    return [setting.code.from_text(filled[start : start + width]) for start in starts]


def serial_frame(setting: Setting, sent: str, wanted: str | None, flags: Inputs) -> Frame:
    """One word in and one out, both as text; `wanted` is None where a message is unspecified."""
    width = setting.options.serial_width
    noise = format(setting.random.getrandbits(width), f"0{width}b")
    inputs = [{"in_data": beat} for beat in _beats(sent, noise, setting)]
    beats = _beats(wanted or "0" * setting.code.k, "0" * width, setting)
    outputs = []
    for number, beat in enumerate(beats, 1):
        output = {"out_last": int(number == len(beats)), **flags}
        if wanted is not None:
            output["out_data"] = beat
        outputs.append(output)
    shown = sent if len(sent) <= MOST_BITS_SHOWN else sent[:MOST_BITS_SHOWN] + "..."
    return Frame(inputs, outputs, f"for the input {shown}")


def _encoding(setting: Setting, message: int, error: int = 0) -> Frame:
    code = setting.code
    codeword = code.to_text(code.encode(message), code.n)
    return serial_frame(setting, code.to_text(message, code.k), codeword, {})


def encoder_bench(setting: Setting) -> Bench:
    def longest(setting: Setting) -> list[Frame]:
        messages = affordable(setting.stimulus.messages(), setting)
        return [_encoding(setting, message) for message in messages]

    pace = Pace("out", early=setting.options.serial == "lean", holds_for_any_length=True)
    return check_coder(setting, longest, _encoding, pace, decodes=False)


def _trial_frame(setting: Setting, trial: Trial) -> Frame:
    code = setting.code
    word, expected, promised = trial
    sent = code.to_text(word, code.n)
    if not promised:
        return serial_frame(setting, sent, None, {})
    flags = {"out_corrected": expected.corrected, "out_uncorrectable": expected.uncorrectable}
    return serial_frame(setting, sent, code.to_text(expected.message, code.k), flags)


def _decoding(setting: Setting, message: int, error: int) -> Frame:
    return _trial_frame(setting, setting.stimulus.trial(message, error))


def _equal_frames(setting: Setting) -> list[Frame]:
    errors = setting.stimulus.telling_errors(0)[:EQUAL_FRAMES]
    return [_decoding(setting, setting.random.getrandbits(setting.code.k), e) for e in errors]


def _clocks_to_output(setting: Setting, turns: int, frame: Frame) -> int:
    """The latency that the decoder's header states, exactly."""
    code, options = setting.code, setting.options
    framing = Framing(code, options.serial_width) if options.has_frames else None
    if checks_by_division(code, framing):
        assert framing is not None
        # It is a clock sooner where the check bits take a further beat.
        whole_check_beats = framing.check_units // framing.units_a_beat
        return 4 if len(frame.inputs) - len(frame.outputs) == whole_check_beats else 3
    return 2 + turns if turns > 1 else 2


def decoder_bench(setting: Setting) -> Bench:
    def longest(setting: Setting) -> list[Frame]:
        trials = affordable(setting.stimulus.trials(), setting)
        return [_trial_frame(setting, trial) for trial in trials]

    _, turns = decoders_and_turns(setting.code, setting.options.serial_width)
    pace = Pace(
        "in", latency=turns - 1, clocks_to_output=partial(_clocks_to_output, setting, turns)
    )
    equal = EqualFrames(turns, _equal_frames, counts_errors=False)
    return check_coder(setting, longest, _decoding, pace, decodes=True, equal=equal)
