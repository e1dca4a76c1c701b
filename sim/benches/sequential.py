"""The bench for the sequential decoder."""

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.benches.handshake import Frame, Pace, check_stream
from blockcoder.sim.benches.protocol import Bench, Setting
from blockcoder.sim.benches.serial import serial_frame

CLOCKS = 12_000
QUIET = {"out_corrected": 0, "out_uncorrectable": 0, "out_error_count": 0}


def word_frame(setting: Setting, word: int) -> Frame:
    code = setting.code
    result = code.decode(word)
    wanted = code.to_text(result.message, code.k)
    if setting.options.sequential == "locate":
        wanted = code.to_text(result.error, code.n)[: code.k]
    is_known = not (result.uncorrectable and code.t)
    frame = serial_frame(setting, code.to_text(word, code.n), wanted if is_known else None, QUIET)
    verdict = (result.corrected, result.uncorrectable, code.weight(result.error))
    last = {**frame.outputs[-1], **dict(zip(QUIET, verdict, strict=True))}
    errors = "too many" if result.uncorrectable else verdict[2]
    return Frame(
        frame.inputs, [*frame.outputs[:-1], last], f"{frame.description}, with {errors} errors"
    )


def bench(setting: Setting) -> Bench:
    code, shape = setting.code, Shape(setting.code, setting.options.serial_width)
    errors = setting.stimulus.telling_errors(
        min(setting.scaled(CLOCKS) // shape.period, setting.scaled(1000))
    )
    words = (code.encode(setting.random.getrandbits(code.k)) ^ error for error in errors)
    latency = shape.latency + shape.beats * (shape.message_beats == 1) + code.r if code.t else 0
    pace = Pace("in", shape.period - shape.beats, early=not code.t, latency=latency)
    return check_stream([word_frame(setting, word) for word in words], setting, pace)
