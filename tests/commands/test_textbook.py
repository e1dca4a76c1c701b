"""The tables and the trace, against a worked example."""

import pytest

from blockcoder import choose, codewords, standard_array, trace
from tests.tools import POSITIONAL, TEXTBOOK, cli


def test_the_trace_of_the_textbook_coder():
    clocks = trace(TEXTBOOK, 0b1011)
    held = " ".join(clock.message_register for clock in clocks[:9])
    assert held == "0000 0001 0010 0101 1011 0110 1100 1000 0000"
    assert clocks[4].parity_trees == "010"
    assert [clock.parity_register for clock in clocks[-3:]] == ["010", "100", "000"]
    assert "".join(clock.leaving for clock in clocks) == "1011010"


@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_the_trace_ends_with_the_codeword(capsys, order):
    assert cli("trace", "-H", "0001111;0110011;1010101", "--bit-order", order, "1011") == 0
    assert capsys.readouterr().out.endswith("codeword 0110011\n")


@pytest.mark.parametrize("code", [TEXTBOOK, choose(k=3, d=4).with_bit_order("lsb").erased_valid()])
def test_the_standard_array_holds_every_word_under_its_codeword(code):
    array = standard_array(code)
    assert sorted(word for row in array for word in row) == list(range(1 << code.n))
    assert array[0] == [word for _, word in codewords(code)]
    for row in array[1 : code.n + 1]:
        assert [code.decode(word).codeword for word in row] == array[0]


def test_the_codewords(capsys):
    assert cli("info", "--n", 7, "--k", 4, "--codewords") == 0
    assert capsys.readouterr().out.splitlines()[15].split() == ["1110", "1110000", "3"]


@pytest.mark.parametrize("words", ["info --codewords", "info --standard-array", "trace 0x1"])
def test_a_table_too_large_to_print_is_refused(capsys, words):
    assert cli(*words.split(), "--k", 128, "--d", 4) == 2
    assert "to print" in capsys.readouterr().err


@pytest.mark.parametrize(
    "code", [choose(k=8, d=4), POSITIONAL, choose(k=9, t=2).with_bit_order("lsb")]
)
def test_an_erased_word_is_a_codeword(code):
    erased = code.erased_valid()
    assert erased.decode((1 << code.n) - 1).outcome == "clean"
    assert {erased.offset[column] for column in code.information_set} == {"0"}
