import random
from math import comb

import komm
import numpy
import pytest

from blockcoder.model.families.bch import bch, designs
from blockcoder.model.families.best import best
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.families.daec import daec, daec_sizes
from blockcoder.model.families.golay import golay
from blockcoder.model.families.hamming import hamming
from blockcoder.model.families.hsiao import hsiao
from blockcoder.model.families.parity import parity
from blockcoder.model.families.registry import FAMILIES
from blockcoder.model.families.repetition import repetition
from blockcoder.model.families.seeds import SEEDS
from blockcoder.support.errors import Refusal


def same_columns(ours, theirs):
    return sorted(numpy.array(ours).T.tolist()) == sorted(theirs.T.tolist())


def highest_power_first(theirs):
    """komm writes a systematic cyclic code from x^0 up, so both axes are mirrored."""
    return theirs.generator_matrix[::-1, ::-1].tolist()


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("m", range(2, 9))
def test_hamming_has_the_columns_of_komm(m, extended):
    theirs = komm.HammingCode(m, extended=extended)
    ours = hamming(theirs.dimension, extended)
    assert same_columns(ours.H, theirs.check_matrix)
    assert (ours.d, ours.is_perfect) == (theirs.minimum_distance(), not extended)


def test_shortened_hamming_keeps_the_lightest_columns():
    weights = [row.bit_count() - 1 for row in hamming(32).G.rows]
    assert weights == [2] * 15 + [3] * 17


@pytest.mark.parametrize("m", range(3, 8))
def test_bch_is_bit_for_bit_that_of_komm(m):
    for design in designs(m)[:8]:
        theirs = komm.BCHCode(m, 2 * design.t + 1)
        ours = bch(theirs.dimension, design.t, field_poly=int(theirs.field.modulus))
        assert numpy.array(ours.G).tolist() == highest_power_first(theirs)


def test_shortened_bch_drops_leading_zeros():
    assert bch(32, 2).G.rows == bch(51, 2).G.rows[-32:]


def test_bch_with_another_field():
    # The polynomial of POCSAG is the BCH polynomial of the usual field; this one is its mirror.
    assert bch(21, 2).G.rows[-1] == 0x769
    assert bch(21, 2, field_poly=0b101001).G.rows[-1] == 0x4B7
    assert bch(8, 2, field_poly=0x11D).n == 24


@pytest.mark.parametrize("extended", [False, True])
def test_golay_has_the_weights_of_komm(extended):
    code = golay(extended=extended)
    weights = numpy.bincount([code.encode(m).bit_count() for m in range(4096)])
    theirs = komm.GolayCode(extended=extended)
    assert weights.tolist() == list(theirs.codeword_weight_distribution())


@pytest.mark.parametrize(("poly", "n"), [(0xC75, 23), (0b1011, 7), (0x139, 17)])
def test_cyclic_is_bit_for_bit_that_of_komm(poly, n):
    theirs = komm.CyclicCode(length=n, generator_polynomial=poly)
    assert numpy.array(cyclic(poly, n).G).tolist() == highest_power_first(theirs)


def test_a_crc_gives_its_check_value():
    message = int.from_bytes(b"123456789", "big")
    assert cyclic(0x11021, 72 + 16).encode(message) == message << 16 | 0x31C3  # CRC-16/XMODEM


@pytest.mark.parametrize("k", [*range(1, 130), 247, 248, 300, 512, 1013, 1024, 2048, 4096])
def test_hsiao_has_the_fewest_ones_in_balanced_rows(k):
    code = hsiao(k)
    assert code.d == 4 and 2 ** (code.r - 2) < code.n <= 2 ** (code.r - 1)
    lightest = [w for w in range(1, code.r + 1, 2) for _ in range(comb(code.r, w))]
    rows = [row.bit_count() for row in code.H.rows]
    assert sum(rows) == sum(lightest[: code.n]) and max(rows) - min(rows) <= 1


@pytest.mark.parametrize("k", [1, 2, 3, 4, 8, 10, 11, 16, 25, 26, 32, 56, 57, 64, 119, 128, 1024])
def test_daec_corrects_neighbours_with_the_fewest_check_bits(k):
    code = daec(k)
    message = random.Random(k).getrandbits(k)
    for error in [
        shape << bit for shape in (1, 3) for bit in range(code.n + 1 - shape.bit_length())
    ]:
        decoded = code.decode(code.encode(message) ^ error)
        assert decoded.corrected and decoded.message == message
    # One check bit fewer would leave no room for n − 1 single errors and n − 2 pairs, or only
    # the exact fit that no code achieves.
    assert code.d >= 4 and code.n - 1 >= 2 ** (code.r - 2)


def test_daec_with_spare_check_bits():
    for k in (2, 3, 5, 16, 64):
        for r in daec_sizes(k):
            assert daec(k, r).correctable_count == 2 * (k + r) - 1


def test_parity_and_repetition():
    assert parity(3).G.strings() == ["1001", "0101", "0011"]
    assert (repetition(5).G.strings(), repetition(24, 8).encode(0xA5)) == (["11111"], 0xA5A5A5)


@pytest.mark.parametrize(("n", "k", "d"), SEEDS)
def test_seeds(n, k, d):
    code = best(n, k)
    assert min(code.encode(1 << i).bit_count() for i in range(k)) >= code.d == d


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "secded"])
def test_a_family_keeps_its_promise(name):
    family, rng = FAMILIES[name], random.Random(1)
    sizes = [(n, k) for n in range(2, 140) for k in range(1, n) if family.distance(n, k)]
    for n, k in rng.sample([s for s in sizes if min(s[1], s[0] - s[1]) <= 14], 20) + sizes[:30]:
        code = family.build(n, k)
        assert (code.n, code.k) == (n, k) and code.d >= family.distance(n, k)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: hamming(0), "at least one message bit"),
        (lambda: hamming(10**9), "size limit"),
        (lambda: hamming(4, r=2), "from 3 to 8"),
        (lambda: hsiao(64, 7), "from 8 to"),
        (lambda: daec(26, 6), "from 7 to"),
        (lambda: parity(2, 3), "cannot feed"),
        (lambda: repetition(7, 2), "whole number"),
        (lambda: golay(13), "12 message bits"),
        (lambda: best(100, 50), "not among"),
        (lambda: bch(8, 0), "at least one error"),
        (lambda: bch(8, 2, field_poly=0x13), "larger field"),
        (lambda: bch(8, 2, field_poly=0x1F), "not primitive"),
        (lambda: bch(4096, 200), "size limit"),
        (lambda: cyclic(1, 7), "degree of 1"),
        (lambda: cyclic(0b1010, 7), "no term 1"),
        (lambda: cyclic(0b1011, 3), "choose 4 or more"),
        (lambda: cyclic(0b1011, 10**12), "size limit"),
        (lambda: cyclic(0b11101, 8, extended=True), "even weight already"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(Refusal, match=cause):
        build()
