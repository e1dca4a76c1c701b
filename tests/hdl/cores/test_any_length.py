"""The lean encoder and the detector with frames, CRCs and interleaved codes."""

import pytest
from cocotb_tools.check_results import get_results

from blockcoder import Code, Refusal, choose, crc, named
from blockcoder.hdl.crc import CRCS
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.families.cyclic import cyclic
from blockcoder.sim.proof.serial.any_length.checks import Checks
from blockcoder.sim.prove import prove
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.runners.simulators import run_cocotb
from blockcoder.sim.verify import verify
from tests.tools import cli, failures, lint

BOTH = ("serial_encoder", "sequential_decoder")
EXTENDED = choose(family="bch", n=16, k=7)
REED_SOLOMON = choose(family="rs", n=7, k=3, symbol_bits=3)
# A code, the bits of a beat, and the frames.
QUICK = {
    "cyclic, with inverted checks": (cyclic(0b10011, 15).with_offset("0" * 11 + "0110"), 3, "axi"),
    "a last byte that is not full": (cyclic(0b100101, 26).with_bit_order("lsb"), 16, "plain"),
    "extended and interleaved": (EXTENDED.interleaved(2), 3, "plain"),
    "interleaved without frames": (EXTENDED.interleaved(2), 5, "none"),
    "Reed-Solomon": (REED_SOLOMON.interleaved(2), 9, "axi"),
    "a USB token": (crc("CRC-5/USB", 11), 1, "plain"),
    "reflected, a bit at a time": (crc("CRC-8/ROHC", 24), 1, "plain"),
    "reflected, no whole bytes": (crc("CRC-5/USB", 32), 16, "axi"),
}
SLOW = {
    "a dual basis": (named("ccsds_rs_255_239").shortened(220), 16, "axi"),
    "interleaved and reflected": (crc("CRC-8/ROHC", 32).interleaved(3), 16, "plain"),
    "only the result is reflected": (crc("CRC-12/UMTS", 48), 24, "axi"),
    "high byte first": (crc("CRC-16/MODBUS", 80), 32, "plain"),
    "in wire order, four bits a clock": (crc("CRC-16/MODBUS", 48, wire_order=True), 4, "axi"),
    "CAN": (crc("CRC-15/CAN", 83), 12, "plain"),
    "too long for matrices": (crc("CRC-16/MODBUS", 12112).shortened(3), 8, "none"),
}


def options_for(width, frames, **more):
    return Options(serial="lean", sequential="correct", serial_width=width, frames=frames, **more)


@pytest.mark.parametrize("name", QUICK)
def test_both_coders(name):
    code, width, frames = QUICK[name]
    checked = check_components(code.with_t(0), options_for(width, frames), *BOTH, effort=0.02)
    assert all(checked.values())


@pytest.mark.parametrize(
    ("depth", "width", "frames"), [(1, 16, "plain"), (3, 4, "none"), (3, 8, "axi")]
)
def test_an_encoder_of_one_length(depth, width, frames):
    code = choose(k=11, family="hsiao").interleaved(depth).with_offset("1001000000010011" * depth)
    options = Options(serial="lean", serial_width=width, frames=frames)
    assert all(check_components(code, options, BOTH[0], effort=0.02).values())


@pytest.mark.parametrize("wire_order", [False, True])
def test_the_division_of_every_crc_gives_its_rows_and_offsets(wire_order):
    for name, algorithm in CRCS.items():
        checks = Checks(crc(name, 24, wire_order=wire_order))
        assert checks.period == (8 if algorithm.reflect_input else 1)


def test_a_short_crc_with_frames_gets_its_detector_unasked():
    code = crc("CRC-5/USB", 11)
    assert Options(frames="axi").for_code(code).sequential == "correct"
    assert Options().for_code(code).sequential == "none"


def test_frames_are_refused_if_a_check_bit_is_no_remainder():
    rows = choose(family="bch", n=31, k=21).form.parity_rows
    code = Code.from_parity_rows([2 * row + (i == 3) for i, row in enumerate(rows)], 11)
    with pytest.raises(Refusal, match="no remainder of a division"):
        check_components(code, Options(frames="plain"), BOTH[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", SLOW)
def test_the_verilog_is_proved_and_clean(tmp_path, name):
    code, width, frames = SLOW[name]
    design = generate(code.with_t(0), tmp_path, options=options_for(width, frames, only=BOTH))
    assert {finding.verdict for finding in prove(design)} == {"proved"}
    assert [lint(design.source(module)) for module in design.modules] == ["", ""]


@pytest.mark.slow
def test_the_vhdl_and_the_verilog_without_initial_values(tmp_path):
    code, width, frames = QUICK["reflected, no whole bytes"]
    options = options_for(width, frames, only=BOTH, vhdl=True, no_initial=True, reset="async-low")
    design = generate(code, tmp_path, options=options)
    for simulator in ("ghdl", "icarus"):
        assert not failures(verify(design, simulator=simulator, effort=0.05))


@pytest.mark.slow
def test_ethernet_frames_agree_with_zlib(tmp_path):
    request = ["--crc", "CRC-32/ISO-HDLC", "--wire-order", "--serial-width", 64, "--frames", "axi"]
    assert cli("generate", *request, "--name", "eth", "--out", tmp_path) == 0
    for kind in BOTH:
        folder, top = tmp_path / kind, f"eth_{kind}"
        folder.mkdir()
        test = "tests.hdl.cores.cocotb_zlib"
        log = run_cocotb(folder, [tmp_path / f"{top}.v"], top, test, "icarus")
        assert get_results(folder / "results.xml") == (1, 0), log[-2000:]
