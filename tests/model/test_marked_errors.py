"""The words with erasures that the benches send are what they claim to be."""

from itertools import islice
from random import Random

import pytest

from blockcoder.model.channel.marked_errors import Marking
from blockcoder.model.channel.power_sums import massey_rounds
from blockcoder.model.channel.stimulus import expected_with_erasures
from blockcoder.model.families.reed_solomon import reed_solomon


def counts(code, case):
    symbols = code.to_symbols(case.error, code.n)
    wrong = {place for place, symbol in enumerate(symbols) if symbol}
    return len(case.erasures), len(wrong.difference(case.erasures))


def test_every_mix_comes_once():
    code = reed_solomon(255, 239)
    found = sorted(counts(code, case) for case in Marking(code, Random(1)).mixes())
    assert found == [(f, e) for f in range(17) for e in range(9) if f + 2 * e <= 16]


@pytest.mark.parametrize(
    "code",
    [
        reed_solomon(7, 1, symbol_bits=3),
        reed_solomon(4, 2, symbol_bits=3),
        reed_solomon(13, 6, symbol_bits=4).with_t(2),
        reed_solomon(9, 4, symbol_bits=4).interleaved(3).with_bit_order("lsb"),
    ],
)
def test_what_follows_from_the_sent_word_is_what_the_model_finds(code):
    random = Random(2)
    marking = Marking(code, random, lanes=3)
    mixes = list(marking.mixes())
    for case in (*mixes, *marking.corner_cases(), *islice(marking.rare(), 40)):
        message = random.getrandbits(code.k)
        expected = expected_with_erasures(code, message, case.error, case.erasures)
        assert expected == code.decode(code.encode(message) ^ case.error, case.erasures)
        assert not (case in mixes and expected.uncorrectable)


def test_rare_words_are_rare_after_their_erasures():
    code = reed_solomon(40, 30, first_root=1)
    zeros = code.form.zeros
    seen = set()
    for case in islice(Marking(code, Random(3)).rare(), 200):
        locator = zeros.locator(39 - place for place in case.erasures)
        sums = zeros.field.product(locator, zeros.sums(case.error))[len(case.erasures) : 10]
        rounds = massey_rounds(zeros.field, sums)
        if "has no discrepancy" in case.reason:
            assert rounds[int(case.reason.split()[4])].discrepancy == 0
            seen.add("discrepancy")
        elif "jumps from" in case.reason:
            before, after = map(int, case.reason.split()[-3::2])
            lengths = [0, *(each.length for each in rounds)]
            assert lengths[lengths.index(after) - 1] == before
            seen.add("jump")
        elif "root on a marked place" in case.reason:
            points = [zeros.power(place - 39) for place in case.erasures]
            assert 0 in [zeros.field.evaluate(rounds[-1].locator, point) for point in points]
            seen.add("root")
    assert len(seen) == 3
