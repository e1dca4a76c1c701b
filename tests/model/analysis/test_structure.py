import random
from functools import reduce
from operator import xor

import pytest

from blockcoder.model.algebra.gf2 import Matrix, combine
from blockcoder.model.analysis.structure import bch_bound, bch_structure
from blockcoder.model.catalog import named
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.families.golay import golay
from blockcoder.model.families.hsiao import hsiao
from blockcoder.model.selection.by_size import choose


def assert_structure(code, m, t, parity_column=None):
    found = bch_structure(code.G)
    assert (found.field.m, found.t) == (m, t)
    assert len(set(found.locators)) == code.n
    assert [j for j, x in enumerate(found.locators) if not x] == [parity_column] * (
        parity_column is not None
    )
    for row in code.G.strings():
        located = [x for bit, x in zip(row, found.locators, strict=True) if bit == "1"]
        for i in range(1, 2 * t + 1):
            assert reduce(xor, (found.field.power(x, i) for x in located)) == 0


def mirrored(code):
    return Code.from_generator([row[::-1] for row in code.G.strings()])


@pytest.mark.parametrize(
    ("k", "t", "m"), [(4, 1, 3), (7, 2, 4), (32, 2, 6), (64, 3, 7), (36, 5, 6)]
)
def test_bch_codes_in_either_direction(k, t, m):
    plain, extended = bch(k, t), bch(k, t, extended=True)
    assert_structure(plain, m, t)
    assert_structure(mirrored(plain), m, t)
    assert_structure(extended, m, t, extended.n - 1)
    assert_structure(mirrored(extended), m, t, 0)


def test_the_field_polynomial_is_found():
    assert bch_structure(bch(32, 2, field_poly=0x67).G).field.poly == 0x67


def test_named_codes():
    assert_structure(named("pocsag_bch_32_21"), 5, 2, 31)
    assert_structure(named("qrcode_format_15_5"), 4, 3)
    assert_structure(named("ccsds_tc_bch_63_56"), 6, 1)


def test_any_basis_will_do():
    rng, code = random.Random(1), bch(32, 2)
    rows = [row ^ combine(rng.getrandbits(i), code.G.rows) for i, row in enumerate(code.G.rows)]
    assert_structure(Code.from_generator(Matrix(tuple(rows), code.n)), 6, 2)


@pytest.mark.parametrize(("n", "k", "m"), [(46, 32, 6), (48, 32, 6), (128, 112, 7)])
def test_spare_check_bits_keep_the_structure(n, k, m):
    assert_structure(choose(n=n, k=k), m, 2, n - 1)


def test_one_wrong_bit_anywhere_in_g_is_noticed():
    code = bch(16, 2)
    for index in range(code.k):
        for bit in range(code.r):
            rows = list(code.G.rows)
            rows[index] ^= 1 << bit
            assert bch_structure(Matrix(tuple(rows), code.n)) is None


def test_other_codes_have_none():
    too_long_for_its_field = cyclic(0b111010001, 17)
    assert [bch_structure(c.G) for c in (golay(), hsiao(32), too_long_for_its_field)] == [None] * 3


def test_the_bound_uses_any_run_of_zeros():
    assert bch_bound(golay().G) == 5
    assert bch_bound(cyclic(0x11021, 1000).G) == 4


def test_the_bound_never_passes_the_distance():
    rng, bounds = random.Random(2), set()
    for _ in range(300):
        r = rng.randint(2, 11)
        extended = rng.random() < 0.3
        poly = 1 << r | rng.getrandbits(r) | 1
        code = cyclic(poly, r + rng.randint(2, 24), extended and poly.bit_count() % 2)
        bounds.add(bch_bound(code.G))
        assert bch_bound(code.G) <= code.d
    assert bounds >= {1, 3, 4, 6}
