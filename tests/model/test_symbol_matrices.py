"""Any matrix with symbols of several bits: its distance, its decoder, and how it is asked for."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from blockcoder import Code, choose, error_shares, named, select
from blockcoder.model.algebra.gf2 import Matrix, all_sums
from blockcoder.model.analysis.distance.symbols import distance_by_ranks
from blockcoder.model.analysis.weights import symbol_weight_counts
from blockcoder.model.selection.likely_symbols import likely_symbol_bits
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from blockcoder.model.text.equations import symbol_places
from tests.symbol_codes import (
    SPREAD,
    SYSTEMATIC,
    TWO_SYMBOLS,
    UNEVEN,
    as_matrix,
    mixed,
    random_code,
)
from tests.tools import cli


def rows(matrix):
    return ";".join(matrix.strings())


@pytest.mark.parametrize("seed", range(40))
def test_the_distance_and_the_weights_are_those_of_the_listed_codewords(seed):
    random = Random(seed)
    size, symbols = random.randint(2, 4), random.randint(4, 9)
    code = random_code(seed, symbols, size, symbols * size - random.randint(2, 7))
    counts = Counter(map(code.weight, all_sums(code.G.rows)))
    assert code.d == min(counts.keys() - {0})
    assert list(symbol_weight_counts(code.G, code.H, size)) == [
        counts[weight] for weight in range(symbols + 1)
    ]
    assert distance_by_ranks(code.H, size, 50).at_least <= code.d


def test_a_search_that_is_cut_short_gives_only_a_bound():
    assert distance_by_ranks(as_matrix(15, 9, 4).H, 4, 10_000) == (4, False)


@pytest.mark.parametrize("size", [(18, 16, 8), (7, 3, 3), (12, 8, 4)])
def test_it_decodes_as_the_reed_solomon_code_with_the_same_words(size):
    n, k, bits = size
    code, original = as_matrix(*size), choose(family="rs", n=n, k=k, symbol_bits=bits)
    assert (code.d, code.fingerprint) == (original.d, original.fingerprint)
    random = Random(1)
    for wrong in [0, 1, 2, 3] * 25:
        word = code.encode(random.getrandbits(code.k))
        for symbol in random.sample(range(n), wrong):
            word ^= random.randrange(1, 1 << bits) << (symbol * bits)
        ours, theirs = code.decode(word), original.decode(word)
        assert (ours.outcome, ours.codeword) == (theirs.outcome, theirs.codeword)


def test_the_error_shares_are_what_decoding_every_word_gives():
    code = random_code(3, 6, 2, 5, least_d=3)
    tally = Counter((code.weight(error), code.decode(error).outcome) for error in range(1 << 12))
    for shares in error_shares(code, range(2, 7)):
        found = [tally[shares.weight, each] for each in ("uncorrectable", "corrected", "clean")]
        wanted = [count / sum(found) for count in found]
        assert [shares.flagged, shares.miscorrected, shares.undetected] == pytest.approx(wanted)


def test_the_default_t_is_frozen():
    def default_t(n, k, size):
        return select(generator=as_matrix(n, k, size).G, symbol_bits=size).t

    assert [default_t(12, 8, 4), default_t(13, 9, 4), default_t(7, 1, 3)] == [2, 1, 3]
    assert select(generator=as_matrix(13, 9, 4).G, symbol_bits=4, t=2).t == 2


@pytest.mark.parametrize("code", [UNEVEN, SPREAD, mixed(SPREAD), TWO_SYMBOLS], ids=repr)
def test_an_inverted_code_flags_stuck_words_and_comes_back_from_its_manifest(code):
    code = code.with_bit_order("lsb").inverted()
    assert code.decode(0).uncorrectable and code.decode(2**code.n - 1).uncorrectable
    assert code.wiring.message_in(code.wiring.offset) == 0
    manifest = json.loads(json.dumps(to_manifest(code, "x")))
    assert manifest["format"] == 4 and from_manifest(manifest) == code
    assert code.with_symbol_bits(1) != code
    assert code.with_symbol_bits(1).fingerprint == code.fingerprint
    assert replace(code, H=code.H) == code


def test_check_bits_may_lie_in_any_symbol():
    assert {column // 3 for column in set(range(18)) - set(SPREAD.information_set)} == {0, 1, 2, 3}
    assert list(symbol_places(SPREAD))[3].endswith("1 message bit and 2 check bits")


def test_shortening_and_interleaving_go_by_symbols():
    original = choose(family="rs", n=5, k=3, symbol_bits=4)
    code = SYSTEMATIC.shortened(1).interleaved(3)
    assert code.G == original.shortened(1).interleaved(3).G
    assert code.decode(0xFFF << 16).codeword == 0
    assert from_manifest(to_manifest(code, "x")) == code


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"symbol_bits": 3}, "no whole number of 3-bit symbols"),
        ({"symbol_bits": 0}, "from 1 to 16 bits"),
        ({"symbol_bits": 20}, "from 1 to 16 bits"),
        ({"symbol_bits": 5}, "does not correct a symbol of 5 bits"),
        ({"symbol_bits": 4, "t": 2}, "needs d ≥ 5"),
        ({"symbol_bits": 4, "burst": 2}, "no other patterns"),
        ({"generator": UNEVEN.G, "symbol_bits": 3, "interleave": 2}, "cannot be interleaved"),
        ({"generator": SPREAD.G, "symbol_bits": 3, "shorten": 1}, "do not fill whole symbols"),
        ({"generator": None, "code": "dvb_rs_204_188", "symbol_bits": 4}, "held as its matrices"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        select(**{"generator": SYSTEMATIC.G} | options)


def test_the_symbols_that_collide_are_named():
    # Columns 3 + 4 and column 6 are both 0011.
    parity_check = Matrix.of(["10001011", "01000010", "00101100", "00010101"])
    with pytest.raises(ValueError, match="11 in symbol 2 has the same syndrome as 01 in symbol 3"):
        select(parity_check=parity_check, symbol_bits=2)
    detector = select(parity_check=parity_check, symbol_bits=2, t=0)
    assert detector.d == 2 and detector.decode(0b11).uncorrectable
    with pytest.raises(ValueError, match=r"11 in symbol 1, .* has the syndrome zero"):
        select(parity_check="1111", symbol_bits=2)


def test_the_commands(capsys, tmp_path):
    assert cli("info", "-G", rows(SYSTEMATIC.G), "--json") == 0
    manifest, said = capsys.readouterr()
    assert said.count("--symbol-bits 4") == 1
    (tmp_path / "code.json").write_text(manifest)
    assert cli("info", "--code", tmp_path / "code.json") == 0
    assert "--symbol-bits 4" in capsys.readouterr().err
    for source in (["-G", rows(SYSTEMATIC.G), "--k", 12], ["--code", tmp_path / "code.json"]):
        assert cli("decode", *source, "--symbol-bits", 4, "--symbols", "0,b,0,0,0") == 0
        printed, said = capsys.readouterr()
        assert printed.startswith("0,0,0  corrected") and "symbol 2 by 0xb" in printed
        assert "--symbol-bits" not in said
    uneven = ["-G", rows(UNEVEN.G), "--symbol-bits", 3]
    assert cli("decode", *uneven, "--symbols", "0,0,7,0,0,0") == 0
    assert capsys.readouterr().out.startswith("0000000000  corrected")
    assert cli("info", *uneven) == 0
    printed = capsys.readouterr().out
    assert "6 symbols (18 bits)" in printed and "Reed" not in printed


def test_only_codes_that_were_made_for_symbols_are_pointed_out():
    for code in (SYSTEMATIC, UNEVEN, SPREAD, TWO_SYMBOLS, as_matrix(18, 16, 8)):
        assert likely_symbol_bits(code.with_symbol_bits(1)) == code.symbol_bits
    ordinary = [
        choose(n=n, k=k) for n, k in ((12, 8), (20, 12), (24, 12), (72, 64), (78, 64), (44, 32))
    ]
    for code in (*ordinary, choose(k=64, t=3, family="bch"), named("ccsds_tc_bch_63_56")):
        assert likely_symbol_bits(Code.from_generator(code.G)) is None
