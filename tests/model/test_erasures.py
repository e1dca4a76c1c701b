"""Decoding with erasures, against reedsolo and against a search of all codewords."""

from itertools import product
from random import Random

import numpy
import pytest
import reedsolo

from blockcoder import Refusal, choose, named
from blockcoder.model.families.reed_solomon import reed_solomon


def damaged(code, random, f, e):
    """A message, its word with e wrong symbols and f marked ones of any value, and the marks."""
    message = random.getrandbits(code.k)
    symbols = code.to_symbols(code.encode(message), code.n)
    places = random.sample(range(len(symbols)), f + e)
    for place in places[:f]:
        symbols[place] ^= random.choice([0, random.getrandbits(code.symbol_bits)])
    for place in places[f:]:
        symbols[place] ^= random.randrange(1, 2**code.symbol_bits)
    return message, code.from_symbols(symbols, code.n), places[:f]


def mixes(checks):
    return [(f, e) for f in range(checks + 1) for e in range((checks - f) // 2 + 1)]


def assert_batch_agrees(code, words, marks):
    flags = numpy.zeros((len(words), code.n // code.symbol_bits), bool)
    for row, places in zip(flags, marks, strict=True):
        row[places] = True
    batch = code.decode_batch(words, erasures=flags)
    singles = [code.decode(word, places) for word, places in zip(words, marks, strict=True)]
    for part in batch._fields:
        assert getattr(batch, part).tolist() == [getattr(single, part) for single in singles]


@pytest.mark.parametrize(("n", "k", "first"), [(255, 239, 0), (20, 13, 1)])
def test_every_mix_against_reedsolo(n, k, first):
    code, theirs = reed_solomon(n, k, first_root=first), reedsolo.RSCodec(n - k, fcr=first)
    random = Random(n)
    trials = [damaged(code, random, f, e) for f, e in mixes(n - k)]
    for message, word, marks in trials:
        _, codeword, _ = theirs.decode(code.to_bytes(word, code.n), erase_pos=list(marks))
        result = code.decode(word, erasures=marks)
        assert (result.message, code.to_bytes(result.codeword, code.n)) == (message, codeword)
        assert result.outcome == ("clean" if word == result.codeword else "corrected")
    assert_batch_agrees(code, [word for _, word, _ in trials], [marks for *_, marks in trials])


@pytest.mark.parametrize(("n", "t"), [(6, 2), (7, 2), (7, 1), (5, 0)])
def test_any_word_against_a_search_of_all_codewords(n, t):
    code = reed_solomon(n, 2, symbol_bits=3, first_root=2, root_step=3).with_t(t)
    codewords = [code.to_symbols(code.encode(message), code.n) for message in range(64)]
    random = Random(t)
    words, marks, outcomes = [], [], set()
    for f, e, _ in product(range(n + 1), range(4), range(8)):
        if f + e > n:
            continue
        _, word, places = damaged(code, random, f, e)
        symbols = code.to_symbols(word, code.n)
        near = []
        for codeword in codewords:
            wrong = sum(symbols[i] != codeword[i] for i in range(n) if i not in places)
            if wrong <= t and f + 2 * wrong <= n - 2:
                near.append(code.from_symbols(codeword, code.n))
        result = code.decode(word, erasures=places)
        assert (result.uncorrectable, [result.codeword]) == (not near, near or [word])
        words.append(word)
        marks.append(places)
        outcomes.add(result.outcome)
    assert len(outcomes) == 3
    assert_batch_agrees(code, words, marks)


@pytest.mark.parametrize("bit_order", ["msb", "lsb"])
def test_dual_basis_shortened_interleaved_and_with_an_offset(bit_order):
    one_word = named("ccsds_rs_255_239").shortened(230)
    code = one_word.interleaved(3).erased_valid().with_bit_order(bit_order)
    random = Random(1)
    words, marks = [], []
    for f in (0, 2, 16, 17):
        message = random.getrandbits(code.k)
        symbols = code.to_symbols(code.encode(message), code.n)
        # The first word has the erasures, the second 8 errors, and the third 3 and 10 erasures.
        places = [*range(0, 3 * f, 3), *range(2, 32, 3)]
        for place in (*places, *range(1, 25, 3), 68, 71, 74):
            symbols[place] ^= random.randrange(1, 256)
        words.append(code.from_symbols(symbols, code.n))
        marks.append(places)
        result = code.decode(words[-1], places)
        assert result.uncorrectable == (f == 17)
        assert (result.message == message) == (f < 17)
        assert code.weight(result.error) == f % 17 + 21
    assert_batch_agrees(code, words, marks)


@pytest.mark.parametrize("erasures", [[8], [-1], 3, ["1"], [1.0], [True, False]])
def test_bad_places_are_refused(erasures):
    with pytest.raises(Refusal, match="list of places, from 0 at the left to 7"):
        reed_solomon(8, 4).decode(0, erasures)


@pytest.mark.parametrize("erasures", [[0] * 8, [[0] * 7], [[2] * 8], [[0], []], "x"])
def test_bad_flags_are_refused(erasures):
    with pytest.raises(Refusal, match=r"shape \(1, 8\)"):
        reed_solomon(8, 4).decode_batch([0], erasures)


def test_a_binary_code_takes_none():
    with pytest.raises(Refusal, match="Only a Reed-Solomon code"):
        choose(n=7, k=4).decode(0, [1])
