"""Both checkers look at every first word of a RAM, in each file that a user loads."""

import re
import shutil
from dataclasses import replace

import pytest

from blockcoder import Design, Options, choose, generate, prove, verify
from blockcoder.sim.benches.protocol import Mismatch
from blockcoder.sim.benches.ram_files import check_twin, outside_array_contents
from blockcoder.sim.benches.ram_initial import NotUnderstood, take_initial_blocks, vhdl_words
from tests.tools import failures, plant

CODE = choose(n=22, k=16)
DEPTH = 4200


def _generate(tmp_path_factory, **options):
    folder = tmp_path_factory.mktemp("boot")
    image = folder / "boot.hex"
    image.write_text("1 2 3\n@1000 beef\n")
    options = Options(only=["ram"], ram_depth=DEPTH, ram_init=image, ram_scrub=1, **options)
    return generate(CODE, folder / "out", name="a", options=options).folder


@pytest.fixture(scope="module")
def inside(tmp_path_factory):
    return _generate(tmp_path_factory, vhdl=True)


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    return _generate(tmp_path_factory, ram_external=True)


def copy_of(folder, tmp_path):
    return Design.load(shutil.copytree(folder, tmp_path / "copy"))


def unproved(design):
    return [finding for finding in prove(design) if finding.verdict != "proved"]


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), count=1)
    assert count
    path.write_text(text)


def test_sound_files_are_proved(inside, outside):
    findings = prove(Design.load(inside)) + prove(Design.load(outside))
    assert {finding.verdict for finding in findings} == {"proved"}
    files = [found.property.split()[0] for found in findings if "boot image" in found.property]
    assert files == ["a_ram.v", "a_ram.vhd", "a_ram_array.hex"]


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (r"000000\n\Z", "000001\n", "word 4199 is 0x1 but should be 0x0"),
        (r"000000\n\Z", "", "word 4199 has no definite value"),
        (r"\Z", "000000\n", "past the end"),
        (r"\Z", "@1 0\n", "word 1 is 0x0"),
        (r"000000\n\Z", "400000\n", "too wide"),
        (r"000000\n\Z", "00000x\n", "no hex number"),
    ],
)
def test_an_outside_array_is_loaded_only_from_a_right_file(
    outside, tmp_path, pattern, replacement, cause
):
    design = copy_of(outside, tmp_path)
    edit(design.folder / "a_ram_array.hex", pattern, replacement)
    with pytest.raises(Mismatch, match=cause):
        outside_array_contents(design.code, design.options)


def test_a_wrong_word_in_the_vhdl_is_found_under_any_simulator(inside, tmp_path):
    design = copy_of(inside, tmp_path)
    edit(design.folder / "a_ram.vhd", "4096 =>", "4097 =>")
    with pytest.raises(Mismatch, match="word 4096 is 0x0"):
        check_twin(design.code, design.options)
    check_twin(design.code, replace(design.options, vhdl=False))


FAULTS = {
    "one bit of one word": ("a_ram.v", r"array\[4096\] = 22'h2", "array[4096] = 22'h3"),
    "a row": ("a_ram.v", r"array\[4096\] =", "array[4097] ="),
    "a loop that stops short": ("a_ram.v", r"array_row < 4200", "array_row < 4199"),
    "a second block": (
        "a_ram.v",
        r"(?s)(array_rows_4160_to_4199.*?\bend\b)",
        r"\1 initial begin array[9] = 22'd1; end",
    ),
    "the VHDL": ("a_ram.vhd", "4096 =>", "4097 =>"),
    "the messages": ("a_ram_init.hex", "beef", "beee"),
    "the array's file": ("a_ram_array.hex", r"000000\n\Z", "000001\n"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_one_wrong_word_fails_both_checkers(inside, outside, tmp_path, name):
    file, pattern, replacement = FAULTS[name]
    design = copy_of(outside if "array.hex" in file else inside, tmp_path)
    edit(design.folder / file, pattern, replacement)
    found = unproved(design)
    assert found and all(f.verdict == "failed" and "boot image" in f.property for f in found)
    assert failures(verify(design, effort=0.1))


@pytest.mark.slow
def test_ghdl_reads_every_word_of_contents_in_another_form(inside, tmp_path):
    design = copy_of(inside, tmp_path)
    edit(design.folder / "a_ram.vhd", "4096 =>", "4096 | 4198 =>")
    (failed,) = failures(verify(design, simulator="ghdl", effort=0.1))
    assert "for word 4198 of the boot image" in failed.failure


@pytest.mark.slow
def test_a_missing_file_for_the_array_fails_both_checkers(outside, tmp_path):
    design = copy_of(outside, tmp_path)
    (design.folder / "a_ram_array.hex").unlink()
    assert [finding.verdict for finding in unproved(design)] == ["failed"]
    assert "a_ram_array.hex cannot be read" in failures(verify(design))[0].failure


def test_contents_in_another_form_are_not_proved(inside, tmp_path):
    design = copy_of(inside, tmp_path)
    plant(design.folder / "a_ram.v", "endmodule", "initial array[2222] = 22'd1; endmodule")
    assert [finding.verdict for finding in unproved(design)] == ["not proved"]


def test_the_form_that_release_2_wrote():
    verilog = """reg [6:0] array [0:2];
      integer array_row;
      initial begin
        for (array_row = 0; array_row < 3; array_row = array_row + 1) array[array_row] = 7'd5;
        // array[0] = 7'd1;
        array[2] = 7'h7f;
      end
      wire next;"""
    words, rest = take_initial_blocks(verilog, 7, 3)
    assert words == {0: 5, 1: 5, 2: 127}
    assert "initial" not in rest and "wire next;" in rest
    guarded = f"`ifdef NEVER\n{verilog}\n`endif"
    assert take_initial_blocks(guarded, 7, 3) == ({}, guarded)


def test_vhdl_words_in_each_spelling():
    rows = """0 => "1" & x"0F", -- 1 => x"FF",
      1 => "000000011", 2 => x"FF", others => (others => '0')"""
    words = vhdl_words(f"signal array_i : array_type := ({rows});", 9, 4)
    assert words == {0: 0x10F, 1: 3, 2: None, 3: 0}
    with pytest.raises(NotUnderstood):
        vhdl_words("signal array_i : array_type := (0 to 3 => ZERO);", 9, 4)
