"""Erased symbols on the command line."""

import pytest

from tests.tools import cli

RS = "--family rs --n 8 --k 4"


@pytest.mark.parametrize(
    ("words", "start"),
    [
        # The codeword of "disk" is reedsolo's.
        ("??,69,??,6b,5d,??,21,5f", "64,69,73,6b  corrected"),
        ("--bit-order lsb --vector fa,84,??,ba,d6,??,96,??", "d6,ce,96,26  corrected"),
        ("??,69,??,6b,5d,??,??,??", "??,69,??,6b  uncorrectable"),
        ("--bit-order lsb --vector ??,??,??,ba,d6,??,96,??", "d6,??,96,??  uncorrectable"),
    ],
)
def test_decode_fills_them_in(capsys, words, start):
    assert cli(*f"decode {RS} --symbols {words}".split()) == 0
    assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"decode {RS} ??,69,??,6b,5d,??,21,5f", "needs --symbols"),
        (f"decode {RS} --symbols 6?,69,73,6b,5d,??,21,5f", "one whole symbol"),
        (f"decode {RS} --symbols ??,69", "has 2 symbols; it needs 8"),
        (f"encode {RS} --symbols ??,69,73,6b", "only `decode` takes erasures"),
        ("decode --n 7 --k 4 --symbols 1?10100", "only a Reed-Solomon code"),
        ("decode --crc CRC-8/SMBUS --symbols ??,00", "only a Reed-Solomon code"),
        (f"generate {RS} --frames axi --t-choices 1,x", "not a list of numbers"),
    ],
)
def test_refusals(capsys, words, cause):
    assert cli(*words.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_options_warn_where_they_shape_nothing(capsys, tmp_path):
    words = f"generate {RS} --frames axi --t-choices 2,1 --erasures --only encoder --out"
    assert cli(*words.split(), str(tmp_path)) == 0
    warnings = capsys.readouterr().err
    assert "--erasures has no effect" in warnings and "--t-choices 1,2 has no effect" in warnings


def test_a_zero_that_is_filled_in_shows_beside_a_word_that_failed(capsys):
    code = "--family rs --n 6 --k 4 --interleave 2 --symbols"
    assert cli("decode", *code.split(), "??,??,00,??,00,??" + ",00" * 6) == 0
    assert capsys.readouterr().out.startswith("00,??,00,??,00,??,00,00  uncorrectable")
