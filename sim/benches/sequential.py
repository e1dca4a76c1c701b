"""The bench for the sequential decoder."""

from functools import partial
from itertools import islice

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.channel.rare_errors import rare_errors_in_turn
from blockcoder.model.channel.stimulus import expected_decoding
from blockcoder.sim.benches.frames import EqualFrames, check_coder
from blockcoder.sim.benches.handshake import Frame, Pace
from blockcoder.sim.benches.protocol import Bench, Setting
from blockcoder.sim.benches.serial import serial_frame
from blockcoder.sim.earlier_sequential import LAST_EARLIER_REVISION, shape_of

CLOCKS = 12_000
MOST_WORDS = 1000
# The constructed words get this many clocks, but however long they are, this many are sent.
RARE_CLOCKS = 24_000
FEWEST_RARE_WORDS = 10
# A run of shorter frames has at least so many, to show that they follow each other at once.
FEWEST_IN_A_RUN = 3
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
    count = 0 if result.uncorrectable else code.weight(result.error)
    verdict = (result.corrected, result.uncorrectable, count)
    last = {**frame.outputs[-1], **dict(zip(QUIET, verdict, strict=True))}
    errors = "too many" if result.uncorrectable else count
    description = f"{frame.description}, with {errors} errors"
    if reason:
        description += f", where {reason}"
    return Frame(frame.inputs, [*frame.outputs[:-1], last], description)


def _frames(shape: Shape, setting: Setting) -> list[Frame]:
    """Words of the setting's code, which is the decoder's own or a shorter one."""
    code, random = setting.code, setting.random
    most_rare = max(setting.scaled(RARE_CLOCKS) // shape.period, setting.scaled(FEWEST_RARE_WORDS))
    rare = []
    if code.t:
        unsent = (shape.code.n - code.n) // (code.symbol_bits * code.depth)
        rare = list(islice(rare_errors_in_turn(code, random, shape.origin - unsent), most_rare))
    count = min(setting.scaled(CLOCKS) // shape.period, setting.scaled(MOST_WORDS))
    errors = setting.stimulus.telling_errors(count - len(rare))
    if code.n < shape.code.n:
        errors = errors[: max(count - len(rare), FEWEST_IN_A_RUN)]
    return [
        word_frame(setting, random.getrandbits(code.k), error, reason)
        for error, reason in (*((error, "") for error in errors), *rare)
    ]


def _clocks_to_output(shape: Shape, frame: Frame) -> int:
    """A message of one beat waits for the search of all the other beats."""
    if len(frame.outputs) == 1:
        return shape.latency + len(frame.inputs) - 1
    return shape.latency


def bench(setting: Setting) -> Bench:
    shape = shape_of(setting.code, setting.options, setting.revision)
    make_frames = partial(_frames, shape)
    equal = None
    if setting.code.t:
        clocks_inside = shape.latency + setting.code.r
        if shape.message_beats == 1:
            clocks_inside += shape.beats
        pace = Pace("in", shape.period - shape.beats, latency=clocks_inside)
        # Release 2 stated the latency of a first word only.
        if setting.revision > LAST_EARLIER_REVISION:
            pace = pace._replace(clocks_to_output=partial(_clocks_to_output, shape))
        equal = EqualFrames(shape.least_period, make_frames)
    else:
        pace = Pace("in", early=True, holds_for_any_length=True)
    longest = partial(make_frames, setting)
    return check_coder(setting, longest, word_frame, pace, decodes=True, equal=equal)
