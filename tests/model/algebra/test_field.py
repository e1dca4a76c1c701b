import random

import komm
import pytest

from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS, Field, default_field
from blockcoder.support.errors import Refusal


@pytest.mark.parametrize("m", PRIMITIVE_POLYNOMIALS)
def test_agrees_with_komm(m):
    ours, theirs, rng = default_field(m), komm.FiniteBifield(m), random.Random(m)
    assert ours.poly == int(theirs.modulus)
    for _ in range(5):
        x, y = rng.randrange(1, 1 << m), rng.randrange(1 << m)
        assert ours.mul(x, y) == int(theirs(x) * theirs(y))
        assert ours.power(y, 5) == int(theirs(y) ** 5)
        assert ours.minimal_polynomial(ours.log(x)) == int(theirs(x).minimal_polynomial())


@pytest.mark.parametrize("poly", [0b11111, 0b10101, 0b10010, 0x11B])
def test_a_polynomial_must_be_primitive(poly):
    with pytest.raises(Refusal, match="not primitive"):
        Field(poly)


@pytest.mark.parametrize("poly", [-19, 0, 0b11, 1 << 40 | 1])
def test_the_degree_is_limited(poly):
    with pytest.raises(Refusal, match="degree from 2 to 16"):
        Field(poly)
