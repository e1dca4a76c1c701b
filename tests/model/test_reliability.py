from collections import Counter
from math import comb
from random import Random

import pytest

from blockcoder import Refusal, choose, cyclic
from blockcoder.model.channel import counting
from blockcoder.model.channel.reliability import error_shares, word_error_rates
from blockcoder.model.text.shares import percent, percent_range
from tests.tools import TEXTBOOK, random_code


def counted_shares(code):
    """By weight, the four shares, from the decoding of every word."""
    tallies = {}
    for error in range(1, 1 << code.n):
        result = code.decode(code.encode(0) ^ error)
        fate = "right" if result.codeword == code.encode(0) else result.outcome
        tallies.setdefault(code.weight(error), Counter())[fate] += 1
    fates = ("right", "uncorrectable", "corrected", "clean")
    return {w: [tally[fate] / tally.total() for fate in fates] for w, tally in tallies.items()}


def assert_exact(code):
    counted = counted_shares(code)
    for shares in error_shares(code, sorted(counted)):
        assert list(shares[1:5]) == counted[shares.weight] and shares.samples == 0


@pytest.mark.parametrize(
    "code",
    [
        choose(n=13, k=8).inverted(),
        choose(n=13, k=5),
        choose(n=13, k=3).with_t(2),
        choose(k=6, family="daec").with_bit_order("lsb"),
        TEXTBOOK.with_t(0),
        choose(family="rs", n=4, k=2, symbol_bits=3),
        choose(family="rs", n=4, k=1, symbol_bits=3),
        choose(family="rs", n=4, k=2, symbol_bits=3).with_t(0),
    ],
    ids=repr,
)
def test_shares_match_a_count_of_every_error(code):
    assert_exact(code)


@pytest.mark.slow
@pytest.mark.parametrize("t", [1, 2])
def test_shares_of_a_reed_solomon_code_that_corrects_two_symbols(t):
    assert_exact(choose(family="rs", n=5, k=1, symbol_bits=3).with_t(t))


def test_patterns_are_also_counted_without_the_dual_code(monkeypatch):
    monkeypatch.setattr(counting, "MOST_EXACT_CHECK_BITS", 0)
    assert_exact(choose(k=6, family="daec"))


def test_miscorrection_in_rs_255_245():
    six, heavy = error_shares(choose(family="rs", n=255, k=245), [6, 40])
    # Six errors lie on a codeword of weight 11: one for each five more places, of 255^5 in all.
    assert six.miscorrected == pytest.approx(comb(249, 5) / 255**5) and six.undetected == 0
    # Heavy errors are as good as random words, of which the decoder's spheres hold 0.77%.
    spheres = sum(comb(255, i) * 255**i for i in range(6))
    assert heavy.miscorrected == pytest.approx(spheres / 256**10)
    assert (percent(six.miscorrected), percent(heavy.miscorrected)) == ("0.7105%", "0.7704%")


def test_a_long_crc_misses_the_pairs_that_lie_a_period_apart():
    (pairs,) = error_shares(cyclic(0x107, 40000).with_t(0), [2])
    missed = sum(40000 - gap for gap in range(127, 40000, 127))
    assert pairs.undetected == missed / comb(40000, 2)


def test_no_share_is_rounded_to_none_or_all():
    (shares,) = error_shares(choose(family="rs", n=255, k=55).with_t(0), [201])
    assert (percent(shares.flagged), percent(shares.undetected)) == ("> 99.99%", "< 1e-298%")


def test_only_what_the_distance_leaves_open_is_sampled():
    code = random_code(Random(1), 48, 24).with_t(1)
    weights = [1, code.d - 2, code.d - 1]
    assert [shares.samples for shares in error_shares(code, weights)] == [0, 0, 400]


@pytest.mark.parametrize(
    ("hits", "samples", "text"),
    [(0, 50, "< 5.9%"), (50, 50, "> 94.1%"), (5, 10, "18.7% to 81.3%"), (1, 400, "< 1.4%")],
)
def test_sampled_shares_are_given_as_bounds(hits, samples, text):
    assert percent_range(hits, samples) == text


def test_the_word_error_rate_of_the_hamming_code():
    never, (coded, bare), always = word_error_rates(TEXTBOOK, [0, 0.01, 1])
    assert (coded, bare) == pytest.approx((1 - 0.99**7 - 0.07 * 0.99**6, 1 - 0.99**4))
    assert (never, always) == ((0, 0), (1, 1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: error_shares(TEXTBOOK, [8]), "from 1 to 7"),
        (lambda: error_shares(TEXTBOOK, [0]), "from 1 to 7"),
        (lambda: error_shares(TEXTBOOK, 3), "weights must be a list"),
        (lambda: word_error_rates(TEXTBOOK, [1.5]), "from 0 to 1"),
        (lambda: word_error_rates(TEXTBOOK, [float("nan")]), "from 0 to 1"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(Refusal, match=cause):
        call()
