"""Benches for the word-wide stream encoder and decoder."""

from collections.abc import Sequence

from blockcoder.hdl.kinds.stream import axi_name
from blockcoder.sim.benches.handshake import Frame, Pace, check_stream
from blockcoder.sim.benches.protocol import Bench, Inputs, Outputs, Setting


def _frame(setting: Setting, word: int, width: int, wanted: Inputs) -> Frame:
    last = setting.random.getrandbits(1)
    noise = setting.random.getrandbits(-width % 8) if setting.options.stream == "axi" else 0
    inputs = {"in_data": noise << width | word, "in_last": last}
    return Frame([inputs], [{**wanted, "out_last": last}], f"for the input {width}'h{word:x}")


def _plain_names(outputs: Outputs) -> Outputs:
    plain = {p: outputs[axi_name(p)] for p in ("in_ready", "out_valid", "out_data", "out_last")}
    user = outputs.get("m_axis_tuser", 0)
    flags = divmod(user, 2) if isinstance(user, int) else (user, user)
    return plain | dict(zip(("out_uncorrectable", "out_corrected"), flags, strict=True))


def _check(frames: Sequence[Frame], setting: Setting) -> Bench:
    bench = check_stream(frames, setting, Pace("out"))
    if setting.options.stream != "axi":
        return (yield from bench)
    try:
        inputs = next(bench)
        while True:
            outputs = yield {p if p == "rst" else axi_name(p): value for p, value in inputs.items()}
            inputs = bench.send(_plain_names(outputs))
    except StopIteration as finished:
        return int(finished.value)


def encoder_bench(setting: Setting) -> Bench:
    code, messages = setting.code, setting.stimulus.messages()
    return _check(
        [_frame(setting, m, code.k, {"out_data": code.encode(m)}) for m in messages], setting
    )


def decoder_bench(setting: Setting) -> Bench:
    code, frames = setting.code, []
    for word, promised in setting.stimulus.received_words():
        result = code.decode(word)
        wanted = {
            "out_data": result.message,
            "out_corrected": result.corrected,
            "out_uncorrectable": result.uncorrectable,
        }
        frames.append(_frame(setting, word, code.n, wanted if promised else {}))
    return _check(frames, setting)
