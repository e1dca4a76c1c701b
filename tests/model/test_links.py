"""Shortened and interleaved codes, and frames, against their definitions and reedsolo."""

import json
from collections import Counter
from itertools import combinations
from math import comb
from random import Random

import numpy
import pytest
import reedsolo

from blockcoder import (
    Code,
    Refusal,
    choose,
    crc,
    cyclic,
    error_shares,
    named,
    select,
    word_error_rates,
)
from blockcoder.model.algebra.gf2 import parity
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.frames import Frames
from blockcoder.model.stored.manifest import from_manifest, manifest_text, to_manifest
from tests.tools import POSITIONAL, TEXTBOOK, cli

SHIFTS = Code.from_generator(["1011000", "0101100", "0010110", "0001011"])
CODES = {
    "textbook": TEXTBOOK.with_offset("1010011"),
    "positional": POSITIONAL.with_bit_order("lsb").with_offset("0110001"),
    "shifts": SHIFTS,
    "secded": choose(k=8, d=4).with_bit_order("lsb"),
    "bursts": cyclic(0b1111001, 15).with_bursts(3),
    "rs": choose(family="rs", n=7, k=3, symbol_bits=3).with_bit_order("lsb"),
    "ccsds": named("ccsds_rs_255_239"),
    "long_bch": named("dvb_s2_bch_3240_3072").erased_valid(),
    "crc": crc("CRC-16/MODBUS", 32, wire_order=True),
    "long_crc": crc("CRC-32/ISO-HDLC", 9000),
}
every_code = pytest.mark.parametrize("code", CODES.values(), ids=CODES)


def read_back(code):
    return from_manifest(json.loads(manifest_text(to_manifest(code, "x"))))


def woven(code, words, width):
    """The definition: symbol j of the whole is symbol j // depth of word j % depth."""
    symbols = [code.to_symbols(word, width) for word in words]
    in_turn = [symbol for group in zip(*symbols, strict=True) for symbol in group]
    return code.from_symbols(in_turn, width * len(words))


@every_code
def test_a_shortened_word_is_the_whole_one_without_its_zeros(code):
    short, random = code.shortened(2), Random(1)
    bits = 2 * code.symbol_bits
    assert (short.n, short.k, short.t) == (code.n - bits, code.k - bits, code.t)
    # The first two message bits of the positional code stand in its columns 3 and 5.
    unsent = (2, 4) if code.form == POSITIONAL.form else range(bits)
    for _ in range(5):
        message = random.getrandbits(short.k)
        padded = code.from_text("0" * bits + short.to_text(message, short.k))
        whole = code.to_text(code.encode(padded), code.n)
        sent = "".join(bit for column, bit in enumerate(whole) if column not in unsent)
        assert short.to_text(short.encode(message), short.n) == sent
        error = Stimulus(short, random).random_error(short.t)
        result = short.decode(short.encode(message) ^ error)
        assert (result.message, result.error) == (message, error)
    assert read_back(short) == short and read_back(short).crc == short.crc


def test_shortening_gives_the_familys_own_shorter_code():
    assert named("g709_rs_255_239").shortened(51) == named("dvb_rs_204_188")
    assert cyclic(0x104C11DB7, 9000).with_t(0).shortened(8900) == cyclic(0x104C11DB7, 100).with_t(0)
    assert CODES["bursts"].shortened(4) == cyclic(0b1111001, 11).with_bursts(3)
    assert CODES["long_bch"].shortened(2000).form.zeros.count == 24


@every_code
def test_interleaved_words_are_coded_each_by_itself(code):
    whole, random = code.interleaved(3), Random(2)
    stimulus = Stimulus(code, random)
    assert (whole.t, whole.depth, whole.component.form) == (code.t, 3, code.form)
    received, expected = [], []
    for weights in ([0, 0, 0], [code.t] * 3, [0, code.t + 1, code.t], [code.t + 1, 0, 0]):
        messages = [random.getrandbits(code.k) for _ in range(3)]
        words = [code.encode(message) for message in messages]
        message = woven(code, messages, code.k)
        assert whole.encode(message) == woven(code, words, code.n)
        assert whole.encode_batch([message]).tolist() == [whole.encode(message)]
        words = [word ^ stimulus.random_error(w) for word, w in zip(words, weights, strict=True)]
        parts = [code.decode(word) for word in words]
        received.append(woven(code, words, code.n))
        result = whole.decode(received[-1])
        assert result.message == woven(code, [part.message for part in parts], code.k)
        assert result.error == woven(code, [part.error for part in parts], code.n)
        assert result.syndrome == woven(code, [part.syndrome for part in parts], code.r)
        assert result.syndrome == whole.syndrome(received[-1])
        assert result.uncorrectable == any(part.uncorrectable for part in parts)
        assert result.corrected == (result.error != 0 and not result.uncorrectable)
        expected.append((result.message, result.syndrome, result.corrected, result.uncorrectable))
    columns = [part.tolist() for part in whole.decode_batch(received)]
    assert list(zip(*columns, strict=True)) == expected
    assert read_back(whole) == whole and read_back(whole).crc == whole.crc
    assert whole.shortened(6) == code.shortened(2).interleaved(3)
    assert whole.interleaved(2) == code.interleaved(6)
    assert len({each.fingerprint for each in (code, whole, code.interleaved(2))}) == 3


@pytest.mark.parametrize("name", ["positional", "shifts", "bursts", "rs"])
def test_the_matrices_and_the_table_of_an_interleaved_code(name):
    whole = CODES[name].with_bit_order("msb").interleaved(2)
    whole = whole.with_offset("0" * whole.n)
    assert list(whole.G.rows) == [whole.encode(1 << bit) for bit in reversed(range(whole.k))]
    word = Random(3).getrandbits(whole.n)
    assert f"{whole.syndrome(word):0{whole.r}b}" == "".join(
        str(parity(word & row)) for row in whole.H.rows
    )
    assert whole.encode_batch(numpy.eye(whole.k)).tolist() == numpy.array(whole.G).tolist()
    if whole.symbol_bits == 1:
        table = dict(whole.syndrome_table())
        assert len(table) == whole.correctable_count
        assert all(whole.decode(error)[1:4:2] == (s, error) for s, error in table.items())


def test_ccsds_with_16_checks_against_reedsolo():
    code = named("ccsds_rs_255_239")
    # The dual basis is that of the code with 32 checks, whose words are compared with libfec's.
    elements = named("ccsds_rs_255_223").form.zeros.symbol_elements
    a_to_the_11 = reedsolo.gf_mult_noLUT(0x80, 0x10, prim=0x187)
    theirs = reedsolo.RSCodec(16, fcr=120, prim=0x187, generator=a_to_the_11)
    message = Random(4).randbytes(239)
    word = code.to_bytes(code.encode(int.from_bytes(message)), code.n)
    assert [elements[s] for s in word] == list(theirs.encode([elements[s] for s in message]))
    # The standard centres the roots, so that the polynomial reads the same from both ends.
    assert code.form.poly == code.form.poly[::-1]


@pytest.mark.parametrize(
    ("options", "n", "burst"),
    [
        ({"code": "ccsds_rs_255_223", "shorten": 23, "interleave": 5}, 9280, 80),
        ({"code": "ccsds_rs_255_223", "interleave": 8}, 16320, 128),
        ({"code": "ieee_rs_544_514", "interleave": 2}, 10880, 30),
    ],
)
def test_the_longest_burst_of_a_link(options, n, burst):
    code = select(**options)
    size = code.symbol_bits
    sent = code.encode(Random(5).getrandbits(code.k))
    result = code.decode(sent ^ ((2 ** (burst * size) - 1) << 7 * size))
    assert code.n == n and result.codeword == sent and code.weight(result.error) == burst
    result = code.decode(sent ^ ((2 ** ((burst + 1) * size) - 1) << 7 * size))
    assert result.uncorrectable and code.weight(result.error) == burst - code.t


@pytest.mark.parametrize("one", [choose(n=6, k=3), choose(n=5, k=2).with_patterns([[0], [1, 2]])])
def test_the_fates_of_errors_against_trying_them_all(one):
    code = one.interleaved(2)
    lost = 0
    for shares in error_shares(code, range(1, code.n + 1)):
        fates = Counter()
        for bits in combinations(range(code.n), shares.weight):
            result = code.decode(sum(1 << bit for bit in bits))
            fates["right" if result.codeword == 0 else result.outcome] += 1
        total = comb(code.n, shares.weight)
        counted = [fates[fate] / total for fate in ("right", "uncorrectable", "corrected", "clean")]
        assert list(shares[1:5]) == pytest.approx(counted)
        lost += (total - fates["right"]) * 0.1**shares.weight * 0.9 ** (code.n - shares.weight)
    assert word_error_rates(code, [0.1])[0] == pytest.approx((lost, 1 - 0.9**code.k))


def test_sampling_finds_the_rare_errors_that_are_lost(monkeypatch):
    code = choose(n=15, k=7).interleaved(40)
    exact = error_shares(code, [3, 30])
    monkeypatch.setattr("blockcoder.model.channel.counting.LARGEST_DIMENSION", 0)
    for sampled, wanted in zip(error_shares(code, [3, 30]), exact, strict=True):
        assert sampled.samples and sampled.corrected == wanted.corrected
        assert sampled.flagged == pytest.approx(wanted.flagged, rel=0.15)


def test_where_each_option_applies(capsys):
    assert select(n=127, k=71, shorten=60).t == select(n=127, k=71).t == 3
    assert select(n=7, k=4, shorten=1, interleave=2, patterns="1+2").patterns == ((0, 1),)
    assert select(n=7, k=4, shorten=1, interleave=2, offset="0x3").offset == "000000000011"
    assert select(k=8, d=4, shorten=3, interleave=2, erased_valid=True).syndrome(2**20 - 1) == 0
    inverted = select(k=8, d=4, shorten=1, interleave=2, invert=True)
    assert inverted == select(k=8, d=4).shortened(1).inverted().interleaved(2)
    capsys.readouterr()
    assert select(n=7, k=4, shorten=0, interleave=1) == select(n=7, k=4)
    assert capsys.readouterr().err.count("has no effect") == 2


def test_the_commands(capsys):
    assert cli("decode", "--n", 8, "--k", 4, "--interleave", 2, "1110000000000000") == 0
    assert capsys.readouterr().out.split()[:2] == ["10100000", "uncorrectable"]
    assert cli("info", "--code", "ccsds_rs_255_223", "--shorten", 23, "--interleave", 5) == 0
    shown = capsys.readouterr().out
    assert "1160 symbols (9280 bits)" in shown and "burst of up to 80 symbols" in shown
    assert cli("info", "-G", ";".join(POSITIONAL.G.strings()), "--interleave", 2) == 0
    assert "[b1 b2 b3 b4 M1 M2 b5 b6 M3..M8]" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: TEXTBOOK.shortened(4), "0 to 3"),
        (lambda: TEXTBOOK.shortened(-1), "0 to 3"),
        (lambda: TEXTBOOK.interleaved(0), "From 1 to 1024"),
        (lambda: TEXTBOOK.interleaved(2).shortened(1), "multiple of 2"),
        (lambda: named("ieee_rs_544_514").interleaved(200), "at most 192"),
        (lambda: CODES["ccsds"].interleaved(8).G, "past the size limit"),
        (lambda: Code.from_generator(["1100", "1111"]).shortened(1), "G mixes"),
        (lambda: Frames(CODES["long_bch"]), "erased_valid"),
        (lambda: Frames(choose(family="bch", k=16, t=2).inverted()), "`invert`"),
        (lambda: Frames(named("qrcode_format_15_5")), "inverts message bits"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(Refusal, match=cause):
        attempt()


@pytest.mark.parametrize(
    "damage",
    [
        {"interleave": 3},
        {"interleave": 10**9},
        {"component": {"format": 3}},
        {"component": None},
        {"t": 3},
        {"patterns": [[30]]},
        {"bit_order": "msb"},
    ],
)
def test_a_damaged_manifest(damage):
    manifest = to_manifest(CODES["rs"].interleaved(2), "x")
    assert manifest["format"] == 3
    with pytest.raises(Refusal):
        from_manifest(manifest | damage)


def test_the_lengths_of_frames():
    link = select(code="ccsds_rs_255_223", shorten=23, interleave=5)
    frames = Frames(link)
    assert frames.word_lengths == range(8 * 165, 8 * 1160 + 1, 40)
    assert frames.code_of_word(8 * 1160) == link
    assert frames.code_of_word(8 * 190) == named("ccsds_rs_255_223").shortened(217).interleaved(5)
    assert [frames.code_of_word(8 * size) for size in (0, 160, 191, 1165)] == [None] * 4
    assert list(Frames(choose(k=64, d=4).inverted()).word_lengths) == [72]
    assert list(Frames(POSITIONAL).message_lengths) == [4]
    assert len(Frames(choose(family="bch", k=16, t=2, extended=True)).word_lengths) == 16
    inverted_checks = cyclic(0b11000101, 63).with_offset("0" * 56 + "1" * 7)
    assert Frames(inverted_checks).code_of_message(3).offset == "0001111111"


@pytest.mark.parametrize("code", [named("g709_rs_255_239"), choose(family="bch", k=200, t=5)])
def test_a_root_in_the_part_that_was_not_sent_is_no_correction(code):
    # A codeword whose first symbol is lost is one error away, but only in the unsent part.
    short = Frames(code).code_of_message(code.k - code.symbol_bits)
    received = code.encode(1 << short.k) % (1 << short.n)
    assert code.decode(received).error == 1 << short.n
    assert short.decode(received).uncorrectable
    assert short.decode_batch([received]).uncorrectable.all()
