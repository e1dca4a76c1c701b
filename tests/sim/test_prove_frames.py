"""Proofs of interleaved words and of the textbook coders' frames, and faults for them to find."""

import pytest

from blockcoder import select
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.sim.prove import left_to_simulation, prove
from blockcoder.sim.verify import verify
from tests.tools import POSITIONAL, failures, plant

GOLAY = select(n=23, k=12, interleave=3), {"only": ["decoder"]}
IN_TURN = select(k=8, d=4, interleave=3), {"only": ["serial_decoder"], "serial_width": 8}
FRAMES = {"only": ["serial_decoder"], "frames": "plain"}
BCH = select(family="bch", n=15, k=7), FRAMES
SYMBOLS = select(family="rs", n=7, k=5, symbol_bits=3), {**FRAMES, "serial_width": 9}
CRC = select(crc="CRC-8/AUTOSAR", k=24), {**FRAMES, "serial_width": 16, "frames": "axi"}
CORRECTING_CRC = select(crc="CRC-8/AUTOSAR", k=24, t=1), {**FRAMES, "serial_width": 8}
ENCODER = select(k=16, d=4), {"only": ["serial_encoder"], "frames": "axi", "serial_width": 16}
WIDENED = POSITIONAL, {"only": ["serial_encoder"], "frames": "axi"}

# The design, the edit, and whether it is common enough for `verify` to meet it.
FAULTS = {
    "one syndrome of one word": (
        GOLAY,
        r"assign corrected = ([^;]*);",
        r"assign corrected = (\1) & word1_syndrome != 11'h5a5;",
        False,
    ),
    "a pair of syndromes in two words": (
        GOLAY,
        r"assign uncorrectable = ([^;]*);",
        r"assign uncorrectable = (\1) | (word0_syndrome == 11'h3 && word2_syndrome == 11'h700);",
        False,
    ),
    "one turn forgets its flag": (
        IN_TURN,
        r"any_uncorrectable <= (\|[^;]*);",
        r"any_uncorrectable <= turn == 2'd1 ? any_uncorrectable : (\1);",
        True,
    ),
    "the unsent part is corrected": (
        BCH,
        r"wire error_is_unsent = [^;]*;",
        "wire error_is_unsent = 1'b0;",
        True,
    ),
    "the unsent part, at one length": (
        BCH,
        r"(wire \[6:0\] unsent_units) = ([^;]*);",
        r"\1 = units_received == 3'd3 ? 7'h68 : (\2);",
        False,
    ),
    "sent bits change beside an unsent error": (
        BCH,
        r"message_register <= error_is_unsent \?",
        "message_register <= 1'b0 ?",
        True,
    ),
    "one filling of the last beat": (
        SYMBOLS,
        r"= filling\[1\] \?",
        "= (filling[1] & units_received != 3'd4) ?",
        True,
    ),
    "a gap in keep passes": (SYMBOLS, r"(wire keep_has_gap) = [^;]*;", r"\1 = 1'b0;", True),
    "a bit of a CRC's preamble": (
        CORRECTING_CRC,
        r"(is_first_beat \? 32'\w+)",
        r"\1 ^ 32'd1",
        False,
    ),
    "a waiting message takes the flag of the next": (
        CRC,
        r"is_waiting \? waiting_uncorrectable",
        "1'b0 ? waiting_uncorrectable",
        False,
    ),
    "a long frame passes": (
        WIDENED,
        r"(wire frame_is_impossible) = frame_is_broken",
        r"\1 = is_filling",
        True,
    ),
    "a framing error stays for the next frame": (
        ENCODER,
        r"assign m_axis_tuser = ([^;]*);",
        r"assign m_axis_tuser = (\1) | (received_framing_error & m_axis_tlast);",
        True,
    ),
}


def written(design, folder):
    code, options = design
    return generate(code, folder, options=Options(**options))


@pytest.mark.parametrize(
    "design",
    [IN_TURN, BCH, *(pytest.param(each, marks=pytest.mark.slow) for each in (GOLAY, CRC, ENCODER))],
)
def test_a_sound_design_is_proved(tmp_path, design):
    assert {finding.verdict for finding in prove(written(design, tmp_path))} == {"proved"}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found(tmp_path, name):
    request, pattern, replacement, is_common = FAULTS[name]
    design = written(request, tmp_path)
    plant(tmp_path / design.modules[0].file, pattern, replacement)
    assert "failed" in {finding.verdict for finding in prove(design)}
    if is_common:
        assert failures(verify(design, simulator="icarus", effort=0.3))


def test_lengths_that_are_not_tried_are_named(tmp_path):
    design = written((select(family="bch", n=63, k=57), FRAMES), tmp_path)
    assert "all but 10 of 56 shorter lengths" in left_to_simulation(design, design.modules[0])
