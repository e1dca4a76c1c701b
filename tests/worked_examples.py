"""The textbook's examples as benches, so that every simulator runs the same literal values."""

from blockcoder.sim.benches.handshake import Pace, check_stream
from blockcoder.sim.benches.parallel import Case, check_cases
from blockcoder.sim.benches.serial import serial_frame
from tests.tools import POSITIONAL, TEXTBOOK

CODES = {"textbook": TEXTBOOK, "positional": POSITIONAL}
CODEWORDS = {
    "textbook": [("1110", "1110000"), ("0001", "0001111"), ("0011", "0011001")],
    "positional": [("1011", "0110011")],
}
# Received word, syndrome, message.
DECODINGS = {
    "textbook": [("1110100", "100", "1110"), ("1110000", "000", "1110")],
    "positional": [("0100011", "011", "1011"), ("0110011", "000", "1011")],
}


def example_bench(name, kind, setting):
    if kind == "encoder":
        cases = [Case("message", int(m, 2), {"codeword": int(c, 2)}) for m, c in CODEWORDS[name]]
        return check_cases(cases, setting)
    if kind == "serial_encoder":
        frames = [serial_frame(setting, m, c, {}) for m, c in CODEWORDS[name]]
        return check_stream(frames, setting, Pace("out"))
    cases, frames = [], []
    for word, syndrome, message in DECODINGS[name]:
        flags = {"corrected": int("1" in syndrome), "uncorrectable": 0}
        wanted = {"syndrome": int(syndrome, 2), "message": int(message, 2), **flags}
        cases.append(Case("received", int(word, 2), wanted))
        frames.append(serial_frame(setting, word, message, {f"out_{f}": flags[f] for f in flags}))
    if kind == "decoder":
        return check_cases(cases, setting)
    return check_stream(frames, setting, Pace("in"))
