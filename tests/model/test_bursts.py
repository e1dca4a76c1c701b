import re
from collections import Counter
from math import comb
from random import Random

import numpy
import pytest

from blockcoder import Options, cyclic, error_shares, named, select, word_error_rates
from blockcoder.model.channel.bursts import corrected_burst
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from blockcoder.sim.crosscheck.bursts import corrects_bursts
from blockcoder.support.errors import Refusal
from tests.tools import cli

FIRE = "x^32+x^23+x^21+x^11+x^2+1"
# The code of g(x^3), for the (15,9) code that corrects bursts of 3.
SPREAD = select(poly="x^18+x^15+x^12+x^9+1", n=45, burst=9)


def divided(word, poly):
    """The remainder, by long division."""
    while word.bit_length() >= poly.bit_length():
        word ^= poly << (word.bit_length() - poly.bit_length())
    return word


def bursts(n, length):
    return {pattern << shift for pattern in range(1 << length) for shift in range(n - length + 1)}


def test_the_longest_burst_is_that_of_a_full_listing():
    random = Random(1)
    for _ in range(150):
        r = random.randint(1, 10)
        poly = (1 << r) | random.getrandbits(r) | 1
        n = r + random.randint(1, random.choice([4, 24]))
        columns = [divided(1 << bit, poly) for bit in range(n)]
        for length in range(1, r + 1):
            errors = bursts(n, length)
            is_corrected = len({divided(error, poly) for error in errors}) == len(errors)
            assert corrects_bursts(columns, length) == is_corrected
            if not is_corrected:
                break
            assert corrected_burst(cyclic(poly, n).with_bursts(length)) == length
        with pytest.raises(Refusal) as refusal:
            cyclic(poly, n).with_bursts(length)
        text = str(refusal.value)
        assert (f"has {length - 1} bit" if length > 1 else "corrects no burst") in text
        early, late = (
            int(pattern, 2) << (n + 1 - int(first) - len(pattern))
            for pattern, first in re.findall(r"burst ([01]+) from bit (\d+)", text)
        )
        assert early != late and {early, late} <= errors and divided(early ^ late, poly) == 0


def test_the_fire_code_of_ethernet():
    code = named("ieee_fire_2112_2080")
    assert code == select(poly=FIRE, n=2112, burst=11) and (code.burst, code.patterns) == (11, ())
    # Clause 74 gives the polynomial as (x^21 + 1)(x^11 + x^2 + 1).
    poly = (0x805 << 21) ^ 0x805
    message = Random(1).getrandbits(2080)
    sent = (message << 32) | divided(message << 32, poly)
    assert code.encode(message) == sent
    for shift in (0, 25, 1000, 2101):
        assert code.decode(sent ^ (0x5A3 << shift)).codeword == sent
        assert code.decode(sent ^ (0xDA3 << min(shift, 2100))).uncorrectable
    with pytest.raises(Refusal, match="longest burst that it corrects has 11 bits"):
        code.with_bursts(12)


def test_a_fire_code_corrects_up_to_its_period_and_no_further():
    assert select(poly=FIRE, n=21 * 2047, burst=11).correctable_count == 42978 * 1024 - 1
    with pytest.raises(Refusal, match="corrects no burst"):
        select(poly=FIRE, n=21 * 2047 + 1, burst=2)


@pytest.mark.parametrize("bit_order", ["msb", "lsb"])
def test_the_model_corrects_just_the_bursts(bit_order):
    code = SPREAD.with_bit_order(bit_order).inverted()
    assert code.decode(0).uncorrectable and code.decode(2**45 - 1).uncorrectable
    sent = code.encode(12345)
    table = {code.syndrome(sent ^ error): error for error in bursts(45, 9)}
    assert dict(code.syndrome_table()) | {0: 0} == table
    assert code.correctable_count == len(table) - 1
    random = Random(2)
    errors = [
        *random.sample(list(table.values()), 300),
        *(random.getrandbits(45) for _ in range(900)),
    ]
    results = [code.decode(sent ^ error) for error in errors]
    for result in results:
        assert result.error == table.get(result.syndrome, 0)
        assert result.uncorrectable == (result.syndrome not in table)
    batch = code.decode_batch(numpy.array([sent ^ error for error in errors]))
    assert batch.message.tolist() == [result.message for result in results]


def test_shares_and_rates_count_the_bursts():
    weights = Counter(error.bit_count() for error in bursts(45, 9))
    pairs = [(1 << high) | (1 << low) for high in range(45) for low in range(high)]
    results = [(error, SPREAD.decode(error)) for error in pairs]
    wrong = sum(result.corrected and result.error != error for error, result in results)
    two, nine = error_shares(SPREAD, [2, 9])
    assert (two.corrected, two.miscorrected) == (weights[2] / 990, wrong / 990)
    assert nine.corrected == weights[9] / comb(45, 9)
    right = sum(count * 0.05**weight * 0.95 ** (45 - weight) for weight, count in weights.items())
    assert word_error_rates(SPREAD, [0.05])[0].coded == pytest.approx(1 - right)


def test_interleaving_gives_the_code_of_the_spread_polynomial():
    code = SPREAD.interleaved(2)
    assert code == select(poly="x^36+x^30+x^24+x^18+1", n=90, burst=18)
    assert code.encode(3**30) == SPREAD.with_t(1).interleaved(2).encode(3**30)
    assert SPREAD.shortened(5) == select(poly="x^18+x^15+x^12+x^9+1", n=40, burst=9)


@pytest.mark.parametrize("code", [SPREAD.inverted(), select(poly=FIRE, n=9000, burst=5)], ids=str)
def test_the_manifest_has_a_format_of_its_own(code):
    manifest = to_manifest(code, "name")
    assert manifest["format"] == 5 and from_manifest(manifest) == code
    for edit in ({"burst": 12}, {"burst": 0}, {"t": 0}, {"burst": None}):
        with pytest.raises(Refusal, match="burst"):
            from_manifest(manifest | edit)


def test_short_bursts_in_matrices_are_still_listed():
    code = select(poly="0x79", n=15, burst=3)
    assert (code.burst, len(code.patterns), to_manifest(code, "name")["format"]) == (0, 40, 1)


def test_listed_bursts_get_the_sequential_decoder_only_where_it_is_written():
    code = select(poly=FIRE, n=300, burst=8)
    assert Options().for_code(code).sequential == "correct"
    assert Options(only="serial_encoder").for_code(code).sequential == "none"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info --k 64 --d 4 --burst 9", "cyclic"),
        ("info --crc CRC-32/BZIP2 --k 12000 --burst 5", "--poly"),
        ("info --code ieee_fire_2112_2080 --burst 0", "at least 1"),
        ("info --poly 0x49201 --n 45 --burst 9 --patterns 1+40", "--patterns"),
        ("info --family bch --k 21 --t 5 --burst 9", "t of at most 1"),
        ("generate --poly 0x49201 --n 45 --burst 9 --ram-depth 4", "only the sequential"),
        ("generate --poly 0x79 --n 15 --burst 3 --interleave 2 --sequential correct", "g(x^2)"),
        ("generate --poly 0x49201 --n 45 --burst 9 --latency 2", "out of reach"),
    ],
)
def test_refusals(words, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli(*words.split()) == 2
    assert cause in capsys.readouterr().err
