import pytest

from tests.tools import cli

OWN_BOARD = """
from amaranth.build import Clock, Pins, Resource
from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform

class Fast(ICE40HX8KBEVNPlatform):
    default_clk = "fast"
    resources = [
        Resource("fast", 0, Pins("J3", dir="i"), Clock(120e6)),
        Resource("led", 0, Pins("B5", dir="o")),
    ]
"""


def board(out, name, n=7, k=4, *more):
    return cli("board", "--n", n, "--k", k, "--board", name, "--out", out, *more)


def test_the_list_shows_the_support(capsys):
    assert cli("board", "--list") == 0
    rows = {line.split()[0]: line for line in capsys.readouterr().out.splitlines()}
    assert "first class" in rows["ulx3s-85f"] and "Vivado" in rows["arty-a7-35"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["icebraker"], "Did you mean icebreaker"),
        (["butterstick"], "no plain LED"),
        (["icestick", 7, 4, "--baud", 5_000_000], "baud"),
        (["icestick", 7, 4, "--divide", 3], "divided"),
        (["icestick", 7, 4, "--program"], "iceprog"),
        (["absent.py:Board"], "Cannot load"),
    ],
)
def test_refusals(tmp_path, capsys, monkeypatch, words, cause):
    monkeypatch.setenv("ICEPROG", str(tmp_path / "absent"))
    assert board(tmp_path / "out", *words) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "n", "k"),
    [("icebreaker", 15, 7), ("icestick", 15, 11), ("ulx3s-12f", 39, 32), ("ulx3s-85f", 7, 4)],
)
def test_first_class_boards_meet_their_clock(tmp_path, name, n, k):
    assert board(tmp_path, name, n, k, "--divide", 1) == 0
    assert sum(file.stat().st_size for file in tmp_path.glob("top.bi[nt]")) > 30_000


@pytest.mark.slow
def test_program_hands_the_bitstream_to_the_programmer(tmp_path, monkeypatch):
    programmer = tmp_path / "programmer"
    programmer.write_text('#!/bin/sh\ncp "$1" "$0.loaded"\n')
    programmer.chmod(0o755)
    monkeypatch.setenv("ICEPROG", str(programmer))
    assert board(tmp_path, "icebreaker", 7, 4, "--program") == 0
    assert (tmp_path / "programmer.loaded").read_bytes() == (tmp_path / "top.bin").read_bytes()


@pytest.mark.slow
def test_an_own_board_with_too_fast_a_clock(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(OWN_BOARD)
    name = f"{tmp_path}/mine.py:Fast"
    assert board(tmp_path / "out", name, 15, 7, "--pipeline", 0, "--divide", 1) == 1
    assert "--divide" in capsys.readouterr().err and not (tmp_path / "out").exists()
    assert board(tmp_path / "out", name, 15, 7, "--pipeline", 0) == 0
    assert "divided by" in capsys.readouterr().err


@pytest.mark.slow
def test_a_design_that_does_not_fit_gets_advice(tmp_path, capsys):
    assert board(tmp_path, "icestick", 137, 128) == 1
    assert "larger board" in capsys.readouterr().err


@pytest.mark.slow
def test_a_step_for_a_missing_programmer_is_named_and_left_out(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("DFU_SUFFIX", str(tmp_path / "absent"))
    assert board(tmp_path, "orangecrab-r0-2") == 0
    assert "run: dfu-suffix" in capsys.readouterr().err


@pytest.mark.slow
def test_a_vendor_board_gets_a_plan(tmp_path, capsys):
    assert board(tmp_path, "arty-a7-35") == 0
    assert "sh build_top.sh" in capsys.readouterr().out
    assert "module top" in (tmp_path / "top.v").read_text()


@pytest.mark.slow
def test_a_platform_without_a_reset_can_be_divided(tmp_path):
    assert board(tmp_path, "ulx3s-12f", 7, 4, "--divide", 2) == 0
