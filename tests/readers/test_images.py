import io
import re
import subprocess

import pytest

from blockcoder.readers.images import read_image
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import on_command_line

# The bytes 01 02 03 04 05 at address 4. The checksums were added up from the formats' definitions.
IHEX = ":050004000102030405E8\n:00000001FF\n"
SREC = "S0030000FC\nS10800040102030405E4\nS5030001FB\nS9030000FC\n"
HIGH = ":0200000480007A\n" + IHEX
WORDS = {1: 0x04030201, 2: 0x05}
MIF = "-- boot\nWIDTH=32; DEPTH=4; % two\nlines %\nDATA_RADIX={};\nCONTENT\nBEGIN\n{}\nEND;\n"
COE = "; boot\nmemory_initialization_radix={}; base\nmemory_initialization_vector=\n{};\n"


@pytest.fixture
def read(tmp_path):
    def reading(content, k=32, **options):
        path = tmp_path / "image"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with on_command_line():
            return read_image(path, k, **options)

    return reading


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (IHEX, {}, WORDS),
        (SREC, {}, WORDS),
        (SREC.removesuffix("S9030000FC\n"), {}, WORDS),
        (HIGH, {"image_base": 0x8000_0000, "depth": 3}, WORDS),
        (":020000021000EC\n" + IHEX, {"image_base": 0x10000}, WORDS),
        (IHEX, {"big_endian": True}, {1: 0x01020304, 2: 0x05000000}),
        (IHEX, {"k": 24}, {1: 0x020100, 2: 0x050403}),
        ("@00000004\r\n01 02 03 04 05\r\n", {"image": "bytes"}, WORDS),
        (b"\0\0\0\0\1\2\3\4\5", {"image": "bin"}, {0: 0, **WORDS}),
        ("@20000001 04030201 5", {"image_base": 0x8000_0000}, WORDS),
        ("@00000001 01 02", {"image": "memh"}, {1: 1, 2: 2}),
        (MIF.format("HEX", "1 : 4030201 5;"), {}, WORDS),
        (MIF.format("DEC", "[0..3] : 1 -1; 2 : 9;"), {}, {0: 1, 1: 2**32 - 1, 2: 9, 3: 2**32 - 1}),
        ("0011\n1000\n", {"k": 4, "image": "mif"}, {0: 3, 1: 8}),
        (COE.format(16, "0,\n04030201 5"), {}, {0: 0, **WORDS}),
        (";memory_initialization_radix=16;\n" + COE.format(2, "11, 10"), {}, {0: 3, 1: 2}),
    ],
)
def test_each_format_gives_its_words_without_a_warning(read, capsys, content, options, words):
    assert read(content, **options) == words
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (IHEX.replace("E8", "E9"), {}, "line 1: the checksum is wrong"),
        (SREC.replace("E4", "E5"), {}, "line 2: the checksum is wrong"),
        (IHEX[:15], {}, "no whole record"),
        (IHEX[:22], {}, "cut short"),
        (SREC[:32], {}, "cut short"),
        (SREC.replace("S5030001FB", "S5030002FA"), {}, "counts 2 records"),
        (IHEX + IHEX, {}, "line 3: a record follows"),
        (IHEX[:22] + IHEX, {}, "0x4 is given twice"),
        ("@4 01 02 @0 01 02 03 04 05", {"image": "bytes"}, "0x4 is given twice"),
        (IHEX, {"image_base": 8}, "begins before --image-base"),
        (IHEX, {"k": 12}, "multiple of 8"),
        (IHEX, {"image": "srec"}, "--image ihex"),
        ("0102", {"image": "bytes"}, "--image memh"),
        (b"\x13\x05\x50\x00\x93\x05", {}, "--image bin"),
        (b"\x7fELF\1\1\1", {}, "cut short"),
        ("@1 1", {"image_base": 2}, "multiple of 4"),
        ("@1 1", {"image_base": 2, "k": 12}, "counts bytes"),
        ("1", {"image_base": -4}, "at least 0"),
        ("1", {"image": "hex"}, "Choose from"),
        (MIF.format("HEX", "0 : 1;"), {"k": 16}, "WIDTH is 32"),
        (MIF.format("HEX", "4 : 1;"), {}, "line 7: address 0x4 is past the file's DEPTH"),
        ("// boot\n" + IHEX, {}, "line 1.*record"),
        (MIF.format("HEX", "3 : 1;"), {"depth": 2}, "past the end"),
        (MIF.format("BIN", "0 : 12;"), {}, "no number in base 2"),
        (MIF.format("HEX", "0 : 1\n1 : 2;"), {}, "':' is no number"),
        (MIF.format("HEX", "0 : 1;").removesuffix("END;\n"), {}, "cut short"),
        (COE.format(16, "1, 2")[:-2], {}, "cut short"),
        (COE.format(16, "1,\n123456789"), {}, "line 5: word 0x1 is too wide"),
        (COE.format(16, "1;\n2"), {}, "'2' is not understood"),
    ],
)
def test_a_bad_image_is_refused_with_its_cause(read, content, options, cause):
    with pytest.raises(Refusal, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "depth"),
    [
        (HIGH, 4),
        (HIGH, 2),
        (IHEX, 2),
        ("@20000001 04030201 00000005", 4),
        ("@80000004 01 02 03 04 05", 4),
    ],
)
def test_the_hint_for_data_outside_the_ram_leads_to_the_right_words(read, content, depth):
    with pytest.raises(Refusal) as refusal:
        read(content, depth=depth)
    hint = dict(re.findall(r"--([\w-]+) (\w+)", str(refusal.value)))
    base = int(hint.get("image-base", "0"), 0)
    depth = int(hint.get("ram-depth", depth))
    assert read(content, image=hint.get("image"), image_base=base, depth=depth) == WORDS


@pytest.mark.parametrize(
    ("content", "options", "words", "warning"),
    [
        ("@00000000\n13 05\n", {}, {0: 0x13, 1: 5}, "--image bytes"),
        ("0001\n0000\n", {"k": 4}, {0: 1, 1: 0}, "--image mif"),
        ("// nothing\n", {}, {}, "no data"),
        (b"", {"image": "bin"}, {}, "no data"),
        ("1", {"big_endian": True}, {0: 1}, "--big-endian has no effect"),
        ("1", {"image_base": 64}, {0: 1}, "--image-base has no effect"),
        (b"\1", {"image": "bin", "image_base": 64}, {0: 1}, "--image-base has no effect"),
        (b"\x7fELF", {"image": "bin"}, {0: 0x464C457F}, "--image elf"),
    ],
)
def test_a_doubtful_request_warns(read, capsys, content, options, words, warning):
    assert read(content, **options) == words
    assert re.search(f"warning: .*{warning}", capsys.readouterr().err)


def test_standard_input_is_read_and_an_endless_source_is_refused(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(IHEX))
    assert read_image("-", 32) == WORDS
    with pytest.raises(Refusal, match="does not end"):
        read_image("/dev/zero", 32, depth=16, image="bin")


PROGRAM = """
    .text
    li a0, 5
    j .
    .section .rodata
    .ascii "hello"
    .data
    .word 0xcafe0001
    .bss
    .space 64
"""
# .data runs at one address and is loaded at another, as in a program that starts from ROM.
LINKER_SCRIPT = """SECTIONS {
    .text 0x80000000 : { *(.text) }
    .rodata 0x80000022 : { *(.rodata) }
    .data 0x90000000 : AT(0x80000040) { *(.data) }
    .bss : { *(.bss) }
}"""


@pytest.mark.slow
def test_a_risc_v_program_gives_the_same_words_in_every_format(tmp_path):
    def run(command):
        subprocess.run(f"riscv64-unknown-elf-{command}".split(), cwd=tmp_path, check=True)

    (tmp_path / "boot.s").write_text(PROGRAM)
    (tmp_path / "boot.ld").write_text(LINKER_SCRIPT)
    run("gcc -march=rv32i -mabi=ilp32 -nostdlib -T boot.ld boot.s -o elf")
    for image, target in {
        "ihex": "ihex",
        "srec": "srec",
        "bin": "binary",
        "bytes": "verilog",
    }.items():
        run(f"objcopy -O {target} elf {image}")
    expected = {0: 0x00500513, 1: 0x0000006F, 8: 0x65680000, 9: 0x006F6C6C, 16: 0xCAFE0001}
    for image in ("elf", "ihex", "srec", "bin", "bytes"):
        named = image if image in ("bin", "bytes") else None
        words = read_image(tmp_path / image, 32, depth=32, image=named, image_base=0x8000_0000)
        assert {address: word for address, word in words.items() if word} == expected, image
    with pytest.raises(Refusal, match="--image-base 0x80000000"):
        read_image(tmp_path / "elf", 32, depth=32)
    (tmp_path / "cut").write_bytes((tmp_path / "elf").read_bytes()[:-200])
    with pytest.raises(Refusal, match="cut short"):
        read_image(tmp_path / "cut", 32)


def test_the_hint_in_python_names_the_arguments_of_read_image(tmp_path, monkeypatch):
    monkeypatch.setattr("blockcoder.support.spelling._is_command_line", False)
    (tmp_path / "image").write_text(HIGH)
    with pytest.raises(Refusal, match=r"fits with image_base=0x80000000, depth=3\."):
        read_image(tmp_path / "image", 32, depth=2)
