"""The decoders of the model: against each other, on batches, and with faults planted."""

import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from random import Random

import numpy
import pytest

from blockcoder import Code, Refusal, choose, cyclic, named
from blockcoder.model import code as code_module
from blockcoder.model.algebra import error_patterns
from blockcoder.model.decoders import arrays, table
from blockcoder.model.decoders.euclid import EuclidDecoder
from blockcoder.model.decoders.nearest import NearestCodewordDecoder
from blockcoder.model.decoders.search import SearchDecoder
from blockcoder.model.decoders.table import TableDecoder
from blockcoder.model.wiring import Wiring
from tests.tools import POSITIONAL, TEXTBOOK, random_code


def noisy_words(code, count):
    """(message, weight of the error, received word), with weights from 0 to t + 2 in turn."""
    random, size = Random(code.n), code.symbol_bits
    for turn in range(count):
        message, weight = random.getrandbits(code.k), turn % (code.t + 3)
        places = random.sample(range(0, code.n, size), weight)
        error = sum(random.randrange(1, 1 << size) << place for place in places)
        yield message, weight, code.encode(message) ^ error


def as_rows(code, words, width):
    return numpy.array([list(map(int, code.to_text(word, width))) for word in words], numpy.uint8)


@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_every_method_gives_the_same_results(order):
    code = choose(family="bch", k=5, t=3, extended=True).with_bit_order(order).inverted()
    words = list(range(0, 1 << code.n, 61))
    decoders = [
        TableDecoder(code),
        SearchDecoder(code, tabled_bits=2),
        NearestCodewordDecoder(code),
        EuclidDecoder(code, code.form.zeros),
    ]
    expected = [decoders[0].decode(word) for word in words]
    assert {result.outcome for result in expected} >= {"corrected", "uncorrectable"}
    for decoder in decoders:
        assert [decoder.decode(word) for word in words] == expected
        batch = decoder.decode_batch(words)
        assert batch.message.tolist() == [result.message for result in expected]
        assert batch.corrected.tolist() == [result.corrected for result in expected]


@pytest.mark.parametrize(
    "build",
    [
        lambda: POSITIONAL.with_offset("0100001"),
        lambda: choose(n=72, k=64).inverted(),
        lambda: choose(k=16, family="daec"),
        lambda: random_code(Random(2), 80, 68),
        lambda: choose(family="bch", k=100, t=3, extended=True),
        lambda: choose(family="bch", k=2400, t=12),
        lambda: choose(family="rs", n=7, k=4, symbol_bits=3, first_root=2, root_step=3),
        lambda: choose(family="rs", n=18, k=14).with_t(1),
        lambda: named("ccsds_rs_255_223"),
        lambda: cyclic(0x104C11DB7, 8500),
    ],
)
@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_a_batch_gives_what_its_words_give(build, order, monkeypatch):
    code = build().with_bit_order(order)
    monkeypatch.setattr(arrays, "BITS_AT_ONCE", 12 * code.n)
    messages, weights, words = zip(*noisy_words(code, 19 if code.n > 1000 else 60), strict=True)
    results = [code.decode(word) for word in words]
    for message, weight, result in zip(messages, weights, results, strict=True):
        assert weight > code.t or result.message == message
    ints, rows = code.decode_batch(words), code.decode_batch(as_rows(code, words, code.n))
    for field, width in (("message", code.k), ("syndrome", code.r)):
        expected = [getattr(result, field) for result in results]
        assert getattr(ints, field).tolist() == expected
        assert getattr(ints, field).dtype == (numpy.uint64 if width <= 64 else object)
        assert numpy.array_equal(getattr(rows, field), as_rows(code, expected, width))
    for flag in ("corrected", "uncorrectable"):
        expected = [getattr(result, flag) for result in results]
        assert getattr(ints, flag).tolist() == getattr(rows, flag).tolist() == expected
    codewords = [code.encode(message) for message in messages]
    assert code.encode_batch(messages).tolist() == codewords
    encoded = code.encode_batch(as_rows(code, messages, code.k))
    assert encoded.dtype == numpy.uint8
    assert numpy.array_equal(encoded, as_rows(code, codewords, code.n))


def test_empty_batches_keep_their_form():
    assert TEXTBOOK.encode_batch([]).shape == (0,)
    assert TEXTBOOK.decode_batch(numpy.zeros((0, 7))).message.shape == (0, 4)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        (numpy.zeros((2, 6)), r"shape is \(2, 6\)"),
        (numpy.array([[0] * 7, [0] * 6 + [2]]), "Row 2 holds 2"),
        (numpy.full((1, 7), 0.5), "Row 1 holds 0.5"),
        (numpy.array([1, 128]), "0x80 does not fit"),
        (numpy.array([1, -1]), "-0x1 does not fit"),
        (numpy.array([1.0]), "an int, not float"),
        (["1110000"], "an int, not str"),
    ],
)
def test_bad_batches(batch, cause):
    with pytest.raises(Refusal, match=cause):
        TEXTBOOK.decode_batch(batch)


def test_algebra_takes_over_where_a_search_is_too_long():
    code = choose(k=2000, t=3)
    assert code.decode(code.encode(5) ^ 0b1001001 << 1000).message == 5


def test_one_word_is_decoded_without_numpy():
    program = (
        "import sys, blockcoder\n"
        "for n, k in ((72, 64), (23, 12)): assert blockcoder.choose(n=n, k=k).decode(1).corrected\n"
        "assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def without_a_row(rows):
    return rows[:20] + rows[21:]


def with_a_wrong_row(rows):
    return [*rows[:20], (rows[20][0], rows[21][1]), *rows[21:]]


def assert_corrects_every_double_error(code):
    errors = [(1 << low) | (1 << high) for low, high in combinations(range(code.n), 2)]
    assert [code.decode(error).error for error in errors] == errors
    assert not code.decode_batch(errors).message.any()


@pytest.mark.parametrize("spoil", [without_a_row, with_a_wrong_row])
def test_a_fault_in_the_hardwares_table_does_not_reach_the_model(spoil, monkeypatch):
    right_table = list(choose(n=15, k=7).syndrome_table())
    listing = error_patterns.errors_up_to
    for module in (error_patterns, code_module):
        monkeypatch.setattr(module, "errors_up_to", lambda *a: iter(spoil(list(listing(*a)))))
    code = choose(n=15, k=7)
    assert list(code.syndrome_table()) != right_table
    assert_corrects_every_double_error(code)
    monkeypatch.setattr(Code, "syndrome_table", lambda self: iter(spoil(right_table)))
    assert_corrects_every_double_error(choose(n=15, k=7))


def test_a_fault_in_the_hardwares_columns_does_not_reach_the_model(monkeypatch):
    columns = choose(n=15, k=7).wiring.error_syndromes
    monkeypatch.setattr(Wiring, "error_syndromes", (columns[1], columns[0], *columns[2:]))
    assert_corrects_every_double_error(choose(n=15, k=7))


def test_the_models_own_table_is_counted(monkeypatch):
    with pytest.raises(Refusal, match="syndrome of their own"):
        replace(TEXTBOOK, t_limit=2).decode(1)
    columns = table.single_error_syndromes
    monkeypatch.setattr(table, "single_error_syndromes", lambda wiring: [0, *columns(wiring)[1:]])
    with pytest.raises(Refusal, match="syndrome of their own"):
        choose(n=15, k=7).decode(1)
