"""Faults in the lean encoder and the detector, which the proof must find however rare they are."""

import shutil

import pytest

from blockcoder import crc
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design
from blockcoder.model.algebra.field import default_field
from blockcoder.sim.prove import prove
from blockcoder.sim.verify import verify
from tests.tools import failures, plant

ENCODER, DETECTOR = "serial_encoder", "sequential_decoder"
# The counter is an LFSR of 10 bits. This is its value on beat 301 of 512.
MIDDLE = f"frame_beats == 10'd{default_field(10).exp(300)}"
IMPOSSIBLE = r"wire frame_is_impossible = ([^;]*);"
LIMIT = (r"(FRAME_BEATS_BEFORE_LAST = [^;]*);", r"\1 ^ 10'd1;")
FAULTS = {
    "one count of bytes": (
        ENCODER,
        r"assign out_data\[7:0\] = ([^;]*);",
        r"assign out_data[7:0] = (\1) ^ {7'd0, in_keep == 4'b1110};",
    ),
    "one length": (ENCODER, IMPOSSIBLE, rf"wire frame_is_impossible = (\1) | {MIDDLE};"),
    "the encoder's limit": (ENCODER, *LIMIT),
    "one gap": (
        ENCODER,
        r"wire keep_has_gap = ([^;]*);",
        r"wire keep_has_gap = (\1) & in_keep != 4'b1101;",
    ),
    "a long frame heals": (ENCODER, r", frame_is_broken\};\n    end", "};\n    end"),
    "an impossible frame leaves its remainder": (
        ENCODER,
        r"else if \(word_ends\)",
        "else if (word_ends & ~out_framing_error)",
    ),
    "keep is lost in a stall": (ENCODER, r"if \(~in_parity\) last_keep", "last_keep"),
    "the detector's limit": (DETECTOR, *LIMIT),
    "one error in 65,536 passes": (
        DETECTOR,
        r"\|divided_faults",
        "|divided_faults[15:1]",
    ),
    "one length is dropped": (
        DETECTOR,
        r"oldest_is_due <= end_follows ([^;]*);",
        rf"oldest_is_due <= (end_follows \1) & ~({MIDDLE} & ends_now);",
    ),
    "a pause after a frame": (DETECTOR, r"\(i_valid \| end_follows\)", "i_valid"),
    "a stall hides a framing error": (
        DETECTOR,
        r"spare_full \? spare_framing_error",
        "spare_full ? 1'b0",
    ),
}
# The bench sends no frame of that one length, and not every keep with a gap.
SEEN_BY_THE_BENCH = ("one count of bytes", "the encoder's limit", "the detector's limit")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    options = Options(serial_width=32, frames="plain", only=(ENCODER, DETECTOR))
    code = crc("CRC-16/MODBUS", 16384, wire_order=True)
    return generate(code, tmp_path_factory.mktemp("sound"), name="link", options=options)


def with_fault(sound, folder, name):
    kind, pattern, replacement = FAULTS[name]
    design = Design.load(shutil.copytree(sound.folder, folder / "copy"))
    plant(design.source(design.module(kind)), pattern, replacement)
    return design, kind


def test_the_sound_pair_is_proved(sound):
    assert [finding.verdict for finding in prove(sound)] == ["proved"] * 6


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_the_proof_finds(sound, tmp_path, name):
    design, kind = with_fault(sound, tmp_path, name)
    assert "failed" in [finding.verdict for finding in prove(design, modules=[kind], timeout=20)]


@pytest.mark.slow
@pytest.mark.parametrize("name", SEEN_BY_THE_BENCH)
def test_the_bench_finds(sound, tmp_path, name):
    design, kind = with_fault(sound, tmp_path, name)
    assert failures(verify(design, modules=[kind], effort=0.05))
