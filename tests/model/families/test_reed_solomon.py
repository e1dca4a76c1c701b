"""The Reed-Solomon model against reedsolo."""

import json
from random import Random

import pytest
import reedsolo

from blockcoder import Refusal, choose, named
from blockcoder.model.algebra.gf2 import parity
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from tests.tools import cli


def rs(n, k, **more):
    return choose(family="rs", n=n, k=k, **more)


def symbols(word, count, size):
    return [word >> size * place & 2**size - 1 for place in reversed(range(count))]


@pytest.mark.parametrize(
    "code",
    [
        rs(7, 3, symbol_bits=3),
        rs(15, 10, symbol_bits=4, first_root=1),
        rs(18, 16),
        rs(40, 31, field_poly=0x187, first_root=112, root_step=11),
        rs(70, 60, symbol_bits=12, first_root=-3, root_step=2),
        named("ieee_rs_528_514"),
    ],
    ids=repr,
)
def test_against_reedsolo(code):
    zeros, size, random = code.form.zeros, code.symbol_bits, Random(1)
    n, k = code.n // size, code.k // size
    theirs = reedsolo.RSCodec(
        n - k, 2**size - 1, zeros.first, zeros.field.poly, zeros.power(1), size
    )
    for error in Stimulus(code, random).telling_errors(40):
        message = random.getrandbits(code.k)
        codeword = code.encode(message)
        assert symbols(codeword, n, size) == list(theirs.encode(symbols(message, k, size)))
        result = code.decode(codeword ^ error)
        try:
            _, fixed, places = theirs.decode(symbols(codeword ^ error, n, size))
        except reedsolo.ReedSolomonError:
            assert result.uncorrectable
        else:
            assert symbols(result.codeword, n, size) == list(fixed)
            assert code.weight(result.error) == len(places)


def test_with_four_checks_and_t_1_two_failed_chips_are_flagged_and_nothing_is_changed():
    code = rs(8, 4, symbol_bits=4).with_bit_order("lsb")
    doubles = [error for _, error in code.syndrome_table() if code.weight(error) == 2]
    results = list(map(code.with_t(1).decode, doubles[::7]))
    assert len(doubles) == 28 * 15**2 and all(r.uncorrectable and not r.error for r in results)


@pytest.mark.parametrize(
    "code", [rs(9, 6, symbol_bits=5, first_root=3), named("ccsds_rs_255_223")], ids=repr
)
def test_the_matrices_and_the_manifest_hold_the_same_code(code):
    word = Random(1).getrandbits(code.n)
    assert code.syndrome(word) == int("".join(str(parity(word & row)) for row in code.H.rows), 2)
    assert code.encode(1 << code.k - 1) == code.G.rows[0]
    manifest = json.loads(json.dumps(to_manifest(code.inverted(), "x")))
    assert from_manifest(manifest) == code.inverted() and manifest["n"] == code.n
    with pytest.raises(Refusal, match="does not follow"):
        from_manifest(manifest | {"first_root": 7})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--n 256 --k 200", "at most 255"),
        ("--n 15 --k 9 --symbol-bits 4 --field-poly 0x1f", "not primitive"),
        ("--n 15 --k 9 --symbol-bits 4 --field-poly 0x11d", "degree 8"),
        ("--n 255 --k 239 --root-step 5", "repeat a root"),
        ("--n 5 --k 3 --symbol-bits 13", "3 to 12"),
        ("--n 18 --k 16 --t 2", "(20,16)"),
        ("--n 18", "settle"),
        ("--n 18 --k 16 --serial-width 12", "whole symbols"),
        ("--n 18 --k 16 --serial-width 1", "whole symbols"),
        ("--n 36 --k 32 --ram-depth 8", "t = 1"),
    ],
)
def test_refusals(tmp_path, capsys, words, cause):
    assert cli("generate", "--family", "rs", *words.split(), "--out", tmp_path) == 2
    assert cause in capsys.readouterr().err


def test_the_commands_speak_in_symbols(capsys):
    code = ["--family", "rs", "--k", 2, "--t", 1]
    assert cli("encode", *code, "--symbols", "00,01") == 0
    # (x + 1)(x + 2) = x² + 3x + 2
    assert capsys.readouterr().out == "00,01,03,02\n"
    assert cli("decode", *code, "--symbols", "00 f1 03 02") == 0
    assert capsys.readouterr().out.endswith("symbol 2 by 0xf0\n")
    assert cli("info", *code) == 0
    shown = capsys.readouterr().out
    assert "4 symbols (32 bits)" in shown and "symbol 1: codeword[31:24], message[15:8]" in shown
