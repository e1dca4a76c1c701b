from collections import Counter
from itertools import combinations

import pytest

from blockcoder.model.channel.reliability import outcomes, word_error_rates
from blockcoder.model.selection.by_size import choose
from tests.tools import TEXTBOOK


@pytest.mark.parametrize(
    "code", [choose(n=13, k=8), choose(n=15, k=7), choose(k=6, family="daec"), TEXTBOOK.with_t(0)]
)
def test_shares_match_a_count_of_every_error(code):
    for shares in outcomes(code, range(1, 7)):
        errors = [sum(1 << b for b in bits) for bits in combinations(range(code.n), shares.weight)]
        tally = Counter(r.outcome if r.codeword else "right" for r in map(code.decode, errors))
        counted = [
            tally[key] / len(errors) for key in ("right", "uncorrectable", "corrected", "clean")
        ]
        assert list(shares[1:5]) == pytest.approx(counted)


def test_the_word_error_rate_of_the_hamming_code():
    ((coded, bare),) = word_error_rates(TEXTBOOK, [0.01])
    assert (coded, bare) == pytest.approx((1 - 0.99**7 - 0.07 * 0.99**6, 1 - 0.99**4))
