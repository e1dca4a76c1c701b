import io
import json
import os

import pytest

from tests.tools import cli


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ragged").write_text("1011\n011\n")
    (tmp_path / "dependent").write_text("1011\n1011\n")
    (tmp_path / "positional").write_text("0001111\n0110011\n1010101\n")


def run(words):
    return cli(*words.split())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_generate_writes_four_modules_and_a_manifest(tmp_path):
    assert run("generate --n 7 --k 4") == 0
    folder = tmp_path / "build/ecc_7_4"
    kinds = ("serial_encoder", "serial_decoder", "encoder", "decoder")
    assert set(os.listdir(folder)) == {"ecc_7_4.json", *(f"ecc_7_4_{kind}.v" for kind in kinds)}
    manifest = json.loads((folder / "ecc_7_4.json").read_text())
    wanted = {"format": 1, "n": 7, "k": 4, "d": 3, "t": 1, "offset": "0000000", "bit_order": "msb"}
    assert manifest | wanted == manifest and manifest["H"] == ["0111100", "1011010", "1101001"]


@pytest.mark.parametrize(
    "request_", ["--k 9 --d 4 --invert --ram-depth 4 --pipeline 1", "-H positional --bit-order lsb"]
)
def test_the_command_in_the_header_gives_the_same_files(tmp_path, monkeypatch, request_):
    assert run(f"generate {request_} --name x --out first") == 0
    monkeypatch.chdir("first")
    command = (tmp_path / "first/x_encoder.v").read_text().partition("//   blockcoder ")[2]
    assert run(command.partition("\n")[0]) == 0
    for made in (tmp_path / "first/build/x").iterdir():
        assert made.read_bytes() == (tmp_path / "first" / made.name).read_bytes()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--n 4 --k 4", "leaves no check bit"),
        ("--n 15 --k 8 --t 2", "(15,7) with d = 5, or (16,8) with d = 5"),
        ("--n 100000000 --k 4", "limit"),
        ("--k 600 --t 5 --ram-depth 4", "the most that can be built"),
        ("--n 100 --k 20 --family best --t 9", "the most that can be built"),
        ("--k 64 --d 4 --sequential correct", "only BCH and Reed-Solomon"),
        ("--code dvb_s2_bch_7200_7032 --only encoder", "size limit"),
        ("--n 9000 --k 8800", "only BCH codes"),
        ("-G ragged", "line 2"),
        ("-G dependent", "row 2"),
        ("-H positional --t 2", "d = 3"),
        ("--code qrcode", "Did you mean"),
        ("--n 7 --k 4 --offset 101", "needs 7"),
        ("--n 7 --k 4 --burst 2", "daec"),
        ("--n 7 --k 4 --name 7up", "identifier"),
        ("--n 7 --k 4 --name ../x", "identifier"),
        ("--n 7 --k 4 --pipeline -1", "stages"),
        ("--n 7 --k 4 --target asic", "lut4"),
        ("--n 7 --k 4 --ram-depth 0", "words"),
        ("--n 7 --k 4 --ram-scrub 5", "--ram-depth"),
        ("--n 7 --k 4 --serial-width 0", "bits a clock"),
        ("-H positional --serial lean", "starts with its message"),
        ("--n 7 --k 4 --out ragged/below", "is a file"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(tmp_path, capsys, words, cause):
    assert run("generate --n 7 --k 4") == 0
    before = contents(tmp_path)
    assert run(f"generate {words}") == 2
    assert cause.lower() in capsys.readouterr().err.lower() and contents(tmp_path) == before


def test_a_failure_while_writing_restores_the_earlier_files(tmp_path, monkeypatch):
    assert run("generate --n 7 --k 4") == 0
    before, replace, calls = contents(tmp_path), os.replace, iter(range(99))

    def failing(source, destination):
        if next(calls) == 5:
            raise OSError(28, "No space left on device")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", failing)
    assert run("generate --n 7 --k 4 --pipeline 1") == 2
    assert contents(tmp_path) == before


def test_files_no_longer_asked_for_go_and_the_users_stay(tmp_path):
    assert run("generate --n 7 --k 4 --ram-depth 4 --out o") == 0
    (tmp_path / "o/notes.v").write_text("mine")
    assert run("generate --n 7 --k 4 --out o") == 0
    assert (tmp_path / "o/notes.v").exists() and not (tmp_path / "o/ecc_7_4_ram.v").exists()


def test_a_users_file_of_the_same_name_is_not_overwritten(tmp_path):
    (tmp_path / "x_encoder.v").write_text("mine")
    assert run("generate --n 7 --k 4 --name x --out .") == 2
    assert (tmp_path / "x_encoder.v").read_text() == "mine"


def test_encode_and_decode(capsys, monkeypatch):
    assert run("encode --n 7 --k 4 1110 0b0001 0x3") == 0
    assert capsys.readouterr().out.split() == ["1110000", "0001111", "0011001"]
    monkeypatch.setattr("sys.stdin", io.StringIO("0100011\n"))
    assert run("decode -H positional") == 0
    shown = capsys.readouterr().out
    assert shown.startswith("1011") and "011" in shown[4:] and "corrected" in shown


def test_replacing_a_standards_offset_is_said(capsys):
    assert run("info --code qrcode_format_15_5 --offset 0x1") == 0
    shown = capsys.readouterr()
    assert "with another offset" in shown.out and "replaces" in shown.err


def test_info(capsys):
    assert run("info --n 7 --k 4") == 0
    assert "100  bit 5 (b1)" in capsys.readouterr().out
    assert run("info --k 200 --d 11 --json") == 0
    shown = capsys.readouterr()
    assert json.loads(shown.out)["t"] == 3 and "the most that can be built" in shown.err


def test_codes(capsys):
    assert run("codes") == 0
    assert {"hsiao", "pocsag_bch_32_21"} <= set(capsys.readouterr().out.split())


def test_a_released_request_keeps_its_t_and_is_told_of_the_rest(capsys):
    assert run("info --n 127 --k 71 --json") == 0
    shown = capsys.readouterr()
    assert json.loads(shown.out)["t"] == 3 and "--t 9 is on offer" in shown.err


def test_modules_that_cannot_be_built_are_left_out_and_t_outlives_a_manifest(tmp_path, capsys):
    assert run("generate --n 63 --k 36 --t 5 --name a --out .") == 0
    assert "Left out a_serial_decoder and a_decoder" in capsys.readouterr().err
    assert run("generate --code a.json --name b --out .") == 0
    kinds = {path.stem for path in tmp_path.glob("b_*.v")}
    assert kinds == {"b_serial_encoder", "b_sequential_decoder", "b_encoder"}
    assert json.loads((tmp_path / "b.json").read_text())["t"] == 5
