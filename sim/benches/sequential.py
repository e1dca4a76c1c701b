"""The bench for the sequential decoder."""

from itertools import islice

from blockcoder.model.channel.rare_errors import rare_errors
from blockcoder.model.channel.stimulus import expected_decoding
from blockcoder.sim.benches.frames import check_coder
from blockcoder.sim.benches.handshake import Frame, Pace
from blockcoder.sim.benches.protocol import Bench, Setting
from blockcoder.sim.benches.serial import serial_frame
from blockcoder.sim.earlier_sequential import shape_of

CLOCKS = 12_000
MOST_WORDS = 1000
# The constructed words get this many clocks, but however long they are, this many are sent.
RARE_CLOCKS = 24_000
FEWEST_RARE_WORDS = 10
QUIET = {"out_corrected": 0, "out_uncorrectable": 0, "out_error_count": 0}


def word_frame(setting: Setting, message: int, error: int, reason: str = "") -> Frame:
    """The codeword of a message with an error on it. `reason` says what is rare about the error."""
    code = setting.code
    word = code.encode(message) ^ error
    result = expected_decoding(code, message, error)
    wanted = code.to_text(result.message, code.k)
    if setting.options.sequential == "locate":
        wanted = code.to_text(result.error, code.n)[: code.k]
    is_known = not (result.uncorrectable and code.t)
    frame = serial_frame(setting, code.to_text(word, code.n), wanted if is_known else None, QUIET)
    verdict = (result.corrected, result.uncorrectable, code.weight(result.error))
    last = {**frame.outputs[-1], **dict(zip(QUIET, verdict, strict=True))}
    errors = "too many" if result.uncorrectable else verdict[2]
    description = f"{frame.description}, with {errors} errors"
    if reason:
        description += f", where {reason}"
    return Frame(frame.inputs, [*frame.outputs[:-1], last], description)


def _longest_frames(setting: Setting) -> list[Frame]:
    code, shape = setting.code, shape_of(setting.code, setting.options, setting.revision)
    random = setting.random
    most_rare = max(setting.scaled(RARE_CLOCKS) // shape.period, setting.scaled(FEWEST_RARE_WORDS))
    rare = list(islice(rare_errors(code, random, shape.origin), most_rare)) if code.t else []
    count = min(setting.scaled(CLOCKS) // shape.period, setting.scaled(MOST_WORDS))
    plain = [(error, "") for error in setting.stimulus.telling_errors(count - len(rare))]
    return [
        word_frame(setting, random.getrandbits(code.k), error, reason)
        for error, reason in (*plain, *rare)
    ]


def bench(setting: Setting) -> Bench:
    code, shape = setting.code, shape_of(setting.code, setting.options, setting.revision)
    latency = 0
    if code.t:
        latency = shape.latency + code.r
        if shape.message_beats == 1:
            latency += shape.beats
    pace = Pace("in", shape.period - shape.beats, early=not code.t, latency=latency)
    if not code.t:
        pace = pace._replace(holds_for_any_length=True)
    return check_coder(setting, lambda: _longest_frames(setting), word_frame, pace, decodes=True)
