"""What the array holds: boot images, and addresses in the check bits."""

import io
import json

import pytest

from blockcoder import Design, Options, Refusal, choose, generate, verify
from blockcoder.hdl.tools.toolchain import run_yosys
from blockcoder.model.stored.ram_words import Storage
from blockcoder.readers.images.memh import read_memh
from tests.tools import TEXTBOOK, cli, failures

IMAGE = "// boot\n1 /* two\nlines */ 0_f\n@6 A\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n/* a\nb */ 10", "line 3: '10' is too wide"),
        ("1\n@8 0", "line 2: '@8' is past the end"),
        ("@7 1 2", "line 1: '2' is past the end"),
        ("0x1", "no hex number"),
        ("1 /* 2", "never closed"),
    ],
)
def test_a_bad_image_is_refused_with_its_line(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_memh(text, "boot.hex", 4, 8)


def test_encode_turns_an_image_into_codewords(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(IMAGE.encode())))
    assert cli("encode", "--n", 7, "--k", 4, "--memh") == 0
    words = read_memh(capsys.readouterr().out, "output", 7, 8)
    assert words == {0: TEXTBOOK.encode(1), 1: 0x7F, 6: TEXTBOOK.encode(10)}


@pytest.mark.parametrize("shape", [[], ["--ram-ports", 1, "--ram-external", "--ram-address-check"]])
def test_a_ram_starts_with_its_image_and_needs_the_file_no_more(tmp_path, shape):
    image, out = tmp_path / "boot.hex", tmp_path / "out"
    image.write_text(IMAGE)
    request = ["--k", 4, "--d", 4, "--only", "ram", "--ram-depth", 8, "--ram-init", image]
    assert cli("generate", *request, *shape, "--out", out) == 0
    image.unlink()
    design = Design.load(out)
    assert not failures(verify(design, effort=0.2))


@pytest.mark.parametrize(("k", "bits"), [(4, 6), (16, 4), (32, 9), (64, 10)])
def test_the_header_is_right_about_which_wrong_addresses_are_caught(k, bits):
    code = choose(k=k, d=4).inverted()
    storage = Storage(code, bits)
    missed = [
        address
        for address in range(1, 1 << bits)
        if not code.decode(storage.word(address, 5) ^ storage.tag(0)).uncorrectable
    ]
    assert min((a.bit_count() - 1 for a in missed), default=bits) == storage.lines_always_caught > 0
    assert (len(missed) + 1) * (storage.missed_share or 1 << bits) == 1 << bits


def test_a_perfect_code_cannot_check_addresses(tmp_path):
    with pytest.raises(Refusal, match="no spare syndrome"):
        generate(TEXTBOOK, tmp_path, options=Options(ram_depth=4, ram_address_check=True))
    assert not list(tmp_path.iterdir())


def test_a_ram_with_addresses_in_it_has_its_own_fingerprint(tmp_path):
    options = Options(only=("ram",), ram_depth=16, ram_address_check=True)
    design = generate(choose(k=8, d=4), tmp_path, name="a", options=options)
    manifest = json.loads((tmp_path / "a.json").read_text())
    text = design.source(design.module("ram")).read_text()
    assert manifest["ram_fingerprint"] in text and manifest["fingerprint"] not in text


@pytest.mark.slow
def test_one_port_lands_in_the_large_ram_of_the_up5k(tmp_path):
    options = Options(only=("ram",), ram_depth=16384, ram_ports=1, ram_scrub=100)
    generate(choose(n=32, k=26), tmp_path, name="a", options=options)
    script = "read_verilog a_ram.v; synth_ice40 -spram -top a_ram; tee -o cells.json stat -json"
    run_yosys(script, tmp_path)
    cells = json.loads((tmp_path / "cells.json").read_text())["design"]["num_cells_by_type"]
    assert cells["SB_SPRAM256KA"] == 2 and "SB_RAM40_4K" not in cells
