from itertools import product
from random import Random

import numpy
import pytest

from blockcoder.model.code import Code
from blockcoder.model.selection.by_size import choose
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from blockcoder.support.errors import Refusal
from tests.tools import POSITIONAL, TEXTBOOK, random_code


def test_the_textbook_code_is_the_default():
    code = choose(n=7, k=4)
    assert code == TEXTBOOK
    assert code.H.strings() == ["0111100", "1011010", "1101001"]


def test_the_positional_syndrome_spells_the_position():
    assert [POSITIONAL.syndrome(1 << 7 - place) for place in range(1, 8)] == list(range(1, 8))


@pytest.mark.parametrize(
    ("n", "k", "d", "perfect"),
    [(7, 4, 3, True), (15, 11, 3, True), (31, 26, 3, True), (23, 12, 7, True), (6, 3, 3, False)],
)
def test_perfect_codes(n, k, d, perfect):
    code = choose(n=n, k=k)
    assert (code.d, code.is_perfect) == (d, perfect)


def test_the_6_3_code_has_one_spare_syndrome():
    results = map(choose(n=6, k=3).decode, range(64))
    assert len({result.syndrome for result in results if result.uncorrectable}) == 1


@pytest.mark.parametrize("seed", range(20))
def test_random_codes_against_numpy_and_brute_force(seed):
    random = Random(seed)
    k = random.randint(1, 5)
    code = random_code(random, k + random.randint(1, 6), k)
    messages = numpy.array(list(product((0, 1), repeat=k)))
    codewords = messages @ numpy.array(code.G) % 2
    assert not (codewords @ numpy.array(code.H).T % 2).any()
    assert (code.encode_batch(messages) == codewords).all()
    assert code.d == codewords[1:].sum(axis=1).min()
    for word, bits in enumerate(product((0, 1), repeat=code.n)):
        distances = (codewords ^ bits).sum(axis=1)
        result = code.decode(word)
        assert result.uncorrectable == (distances.min() > code.t)
        assert result.corrected == (0 < distances.min() <= code.t)
        assert result.uncorrectable or result.message == distances.argmin()


def test_numpy_integers_are_taken_and_other_types_refused():
    assert choose(n=numpy.int64(7), k=numpy.int64(4)).with_t(numpy.int64(1)) == TEXTBOOK
    with pytest.raises(Refusal, match="must be an int"):
        choose(n=7.0, k=4)


def test_lsb_order_mirrors_every_word():
    code = TEXTBOOK.with_bit_order("lsb")
    assert code.encode(0b1100) == 0b1001100
    assert code.decode(0b0010111)[:2] == (0b0111, 0b001)


def test_invert_makes_stuck_words_uncorrectable():
    code = choose(n=39, k=32).inverted()
    assert code.decode(0).uncorrectable and code.decode(2**39 - 1).uncorrectable
    with pytest.raises(Refusal, match="spare"):
        TEXTBOOK.inverted()


def test_colliding_patterns_are_named():
    with pytest.raises(Refusal, match=r"bits \d\+\d from an error in bit \d"):
        TEXTBOOK.with_patterns([[0, 1]], t=1)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["101", "01"], "Row 2"),
        (["110", "110"], "Row 2"),
        (["10", "01"], "leaves no check bit"),
        ([[1, 2, 0]], "0 or 1"),
        ([], "empty"),
    ],
)
def test_bad_generators(rows, cause):
    with pytest.raises(Refusal, match=cause):
        Code.from_generator(rows)


@pytest.mark.parametrize(
    "code",
    [
        POSITIONAL.with_bit_order("lsb").with_offset("0100001"),
        choose(k=8, family="daec"),
        choose(k=7, t=2).with_t(1),
        random_code(Random(1), 11, 4),
    ],
)
def test_a_manifest_gives_the_code_back(code):
    assert from_manifest(to_manifest(code, "x")) == code


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"n": 8},
        {"t": 2},
        {"H": ["1111111"] * 3},
        {"offset": "0"},
        {"offset": "0000001"},
    ],
)
def test_a_manifest_that_contradicts_itself_is_refused(change):
    with pytest.raises(Refusal):
        from_manifest(to_manifest(TEXTBOOK, "x") | change)
