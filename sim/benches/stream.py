"""Benches for the word-wide stream encoder and decoder."""

from collections.abc import Sequence

from blockcoder.sim.benches.handshake import Frame, Pace, check_stream
from blockcoder.sim.benches.protocol import Bench, Inputs, Outputs, Setting

# Spelled out apart from the generator's own table, which the bench is to check.
AXI_NAMES = {
    "in_data": "s_axis_tdata",
    "in_valid": "s_axis_tvalid",
    "in_ready": "s_axis_tready",
    "in_last": "s_axis_tlast",
    "out_data": "m_axis_tdata",
    "out_valid": "m_axis_tvalid",
    "out_ready": "m_axis_tready",
    "out_last": "m_axis_tlast",
}


def _frame(setting: Setting, word: int, width: int, wanted: Inputs) -> Frame:
    """One word of `width` bits. On AXI it gets noise above it, up to a whole byte."""
    last = setting.random.getrandbits(1)
    noise = setting.random.getrandbits(-width % 8) if setting.options.stream == "axi" else 0
    inputs = {"in_data": (noise << width) | word, "in_last": last}
    return Frame([inputs], [{**wanted, "out_last": last}], f"for the input {width}'h{word:x}")


def _with_axi_names(inputs: Inputs) -> Inputs:
    return {AXI_NAMES.get(port, port): value for port, value in inputs.items()}


def _with_plain_names(outputs: Outputs) -> Outputs:
    ports = ("in_ready", "out_valid", "out_data", "out_last")
    plain = {port: outputs[AXI_NAMES[port]] for port in ports}
    user = outputs.get("m_axis_tuser", 0)
    if isinstance(user, str):
        # It holds an X, and so equals no flag.
        return plain | {"out_uncorrectable": user, "out_corrected": user}
    return plain | {"out_uncorrectable": user >> 1, "out_corrected": user & 1}


def _check(frames: Sequence[Frame], setting: Setting) -> Bench:
    bench = check_stream(frames, setting, Pace("out"))
    if setting.options.stream != "axi":
        return (yield from bench)
    try:
        inputs = next(bench)
        while True:
            outputs = yield _with_axi_names(inputs)
            inputs = bench.send(_with_plain_names(outputs))
    except StopIteration as finished:
        return int(finished.value)


def encoder_bench(setting: Setting) -> Bench:
    code = setting.code
    frames = []
    for message in setting.stimulus.messages():
        frames.append(_frame(setting, message, code.k, {"out_data": code.encode(message)}))
    return _check(frames, setting)


def decoder_bench(setting: Setting) -> Bench:
    frames = []
    for word, expected, promised in setting.stimulus.trials():
        wanted = {
            "out_data": expected.message,
            "out_corrected": expected.corrected,
            "out_uncorrectable": expected.uncorrectable,
        }
        frames.append(_frame(setting, word, setting.code.n, wanted if promised else {}))
    return _check(frames, setting)
