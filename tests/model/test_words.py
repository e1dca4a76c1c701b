"""Words as symbols and as bytes."""

import numpy
import pytest

from blockcoder import Refusal, choose
from tests.tools import TEXTBOOK, cli

RS = choose(family="rs", k=2, t=1)


@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_symbols_and_bytes_are_in_column_order(order):
    code = RS.with_bit_order(order)
    codeword = code.encode(code.from_symbols([0, 1], code.k))
    assert code.to_symbols(codeword, code.n) == [0, 1, 3, 2]
    assert code.to_bytes(codeword, code.n) == bytes([0, 1, 3, 2])
    assert code.from_bytes(numpy.array([0, 1, 3, 2], numpy.uint8), code.n) == codeword


@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_they_are_what_the_command_prints(order, capsys):
    code = choose(family="rs", n=7, k=5, symbol_bits=3).with_bit_order(order)
    request = ["encode", "--family", "rs", "--n", 7, "--k", 5, "--symbol-bits", 3]
    for style in ("--symbols", "--hex"):
        assert cli(*request, "--bit-order", order, style, "1,2,3,4,6") == 0
    symbols, number = capsys.readouterr().out.split()
    codeword = code.encode(code.from_symbols([1, 2, 3, 4, 6], code.k))
    assert code.to_symbols(codeword, code.n) == [int(symbol, 16) for symbol in symbols.split(",")]
    assert f"0x{code.to_bytes(codeword, code.n).hex()}" == number
    assert code.from_bytes(bytes.fromhex(number[2:]), code.n) == codeword


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: RS.to_symbols(0, 4), "width counts bits"),
        (lambda: RS.from_symbols([1], RS.k), "2 symbols, not 1"),
        (lambda: RS.from_symbols([1, 256], RS.k), "0x100 does not fit in 8 bits"),
        (lambda: RS.from_symbols("01", RS.k), "list of ints"),
        (lambda: RS.from_bytes(b"abc", RS.k), "2 bytes, not 3"),
        (lambda: RS.from_bytes("ab", RS.k), "must be bytes"),
        (lambda: RS.from_bytes(numpy.array([1], numpy.uint16), RS.k), "must be bytes"),
        (lambda: TEXTBOOK.from_bytes(b"\x80", 7), "start with 1 zero"),
        (lambda: TEXTBOOK.to_bytes(128, 7), "does not fit"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(Refusal, match=cause):
        call()
