"""The sequential decoder with frames, and with interleaved words."""

from random import Random

import pytest

from blockcoder import Options, generate, named, verify
from blockcoder.hdl.modules import blocks
from blockcoder.sim.benches.protocol import Mismatch
from blockcoder.sim.runners.amaranth_runner import check_components, run_bench
from tests.hdl.cores.test_sequential import bch, rs
from tests.tools import failures, lint, plant

SMALL_RS = rs(n=7, k=3, symbol_bits=3)
EXTENDED = bch(k=11, t=2, extended=True)
SPARE_CHECKS = bch(n=20, k=7)
CHECKS_INVERTED = "0" * 27 + "101100111000111101011001110001111010"

# The code, the width, and the spelling of the frames.
QUICK = {
    "spare checks": (SPARE_CHECKS, 3, "plain"),
    "one length": (SPARE_CHECKS, 8, "axi"),
    "two lanes for three words": (SMALL_RS.interleaved(3), 6, "none"),
}
SLOW = {
    "RS, lsb": (SMALL_RS.with_bit_order("lsb"), 6, "axi"),
    "a frame in one beat": (SMALL_RS, 24, "plain"),
    "extended, two bytes a beat": (bch(k=100, t=2, extended=True), 16, "plain"),
    "parity bits over several beats": (EXTENDED.interleaved(3), 2, "plain"),
    "four lanes for three words": (
        SMALL_RS.interleaved(3).with_offset(CHECKS_INVERTED),
        12,
        "plain",
    ),
    "interleaved spare checks": (SPARE_CHECKS.interleaved(2), 7, "none"),
}
CASES = QUICK | SLOW


def decoder_options(width, frames, **options):
    options = {"sequential": "correct", **options}
    return Options(only="sequential_decoder", serial_width=width, frames=frames, **options)


@pytest.mark.parametrize(
    "name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]
)
def test_against_the_model(name):
    code, width, frames = CASES[name]
    number = list(CASES).index(name)
    options = decoder_options(
        width,
        frames,
        sequential=("correct", "correct", "correct", "locate")[number % 4],
        target={"spare checks": "lut6", "RS, lsb": "lut4"}.get(name, "generic"),
    )
    assert check_components(code, options, "sequential_decoder", effort=0.02)


def test_the_bench_fails_a_latency_that_is_not_the_stated_one(monkeypatch):
    monkeypatch.setattr("blockcoder.hdl.planning.sequential.shape.OTHER_CLOCKS", 7)
    with pytest.raises(Mismatch, match="the latency is"):
        check_components(SMALL_RS, decoder_options(3, "none"), "sequential_decoder", effort=0.02)


@pytest.mark.slow
def test_a_telemetry_link_corrects_a_burst_of_80_bytes_and_flags_one_of_81():
    code = named("ccsds_rs_255_223").shortened(23).interleaved(5)
    random = Random(1)
    message = random.randbytes(1000)
    frames = []
    for burst in (80, 81):
        frame = bytearray(code.encode(int.from_bytes(message)).to_bytes(1160))
        for place in range(333, 333 + burst):
            frame[place] ^= random.randrange(1, 256)
        frames.append(frame)
    options = decoder_options(8, "axi")
    (block,) = blocks(code, options, ["sequential_decoder"])

    def bench():
        yield {"rst": 1, "s_axis_tvalid": 0, "m_axis_tready": 1}
        entering = [(byte, place == 1159) for frame in frames for place, byte in enumerate(frame)]
        leaving = []
        while len(leaving) < 2000:
            byte, last = entering[0] if entering else (0, False)
            beat = {"s_axis_tdata": byte, "s_axis_tlast": last, "s_axis_tvalid": bool(entering)}
            outputs = yield {"rst": 0, **beat}
            assert outputs["s_axis_tready"]
            entering = entering[1:]
            if outputs["m_axis_tvalid"]:
                leaving.append((outputs["m_axis_tdata"], outputs["m_axis_tuser"]))
        return leaving

    leaving = run_bench(block, options, bench())
    assert bytes(byte for byte, _ in leaving[:1000]) == message
    # Above the three flags, tuser has the count.
    assert (leaving[999][1], leaving[1999][1]) == (80 << 3 | 0b001, 0b010)


@pytest.mark.slow
def test_the_files_pass_lint_and_ghdl_and_a_fault_in_one_word_fails(tmp_path):
    options = decoder_options(6, "axi", vhdl=True)
    design = generate(SMALL_RS.interleaved(3), tmp_path, options=options)
    source = design.source(design.modules[0])
    assert lint(source) == ""
    assert not failures(verify(design, simulator="ghdl", effort=0.02))
    plant(source, r"(slot2_syndromes <= [^;]*);", r"\1 ^ {11'd0, i_payload[26:24] == 3'd0};")
    assert failures(verify(design, effort=0.1))
