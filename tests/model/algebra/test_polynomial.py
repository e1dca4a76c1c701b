import random

import pytest

from blockcoder.model.algebra.polynomial import (
    format_polynomial,
    gcd,
    multiply,
    parse_polynomial,
    remainder,
)
from blockcoder.support.errors import Refusal


@pytest.mark.parametrize(
    "text",
    ["x^3+x+1", "1 + X + X ^ 3", "x**3+x^1+x^0", "x³+x+1", "x^{3}+x+1", "D3+D+1", "0b1011", "0xB"],
)
def test_notations(text):
    assert parse_polynomial(text) == 0b1011


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1011", "binary, octal or decimal"),
        ("", "not a polynomial"),
        ("x^3++1", "not a polynomial"),
        ("2x+1", "not a polynomial"),
        ("x^1 2+1", "not a polynomial"),
        ("x^3+x+x", "twice"),
        ("x^999999999+1", "past the limit"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(Refusal, match=cause):
        parse_polynomial(text)


def test_text_reads_back():
    rng = random.Random(1)
    for _ in range(50):
        poly = rng.getrandbits(70) | 2
        assert parse_polynomial(format_polynomial(poly)) == poly


def test_the_factors_of_x7_plus_1():
    assert multiply(multiply(0b1011, 0b1101), 0b11) == 0b10000001
    assert remainder(0b10000000, 0b1011) == 1
    assert gcd(0b10000001, 0b1001) == 0b11


def test_digits_that_can_only_be_decimal_are_read_so():
    assert parse_polynomial("285") == 0x11D
    assert parse_polynomial("19") == 0b10011
