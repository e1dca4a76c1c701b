"""What becomes of errors of each weight, and how often a word is lost on a noisy channel."""

from collections import Counter
from collections.abc import Sequence
from math import comb, exp, expm1, lgamma, log, log1p
from random import Random
from typing import Any, NamedTuple

from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code

MOST_EXACT_CHECK_BITS = 20
SAMPLES, SAMPLES_WHEN_LONG = 400, 50


class Shares(NamedTuple):
    """Of all errors of one weight. `samples` is 0 where the shares are exact.

    `miscorrected` errors raise the `corrected` flag on a wrong word; `undetected` ones raise none.
    """

    weight: int
    corrected: float
    flagged: float
    miscorrected: float
    undetected: float
    samples: int = 0


def _corrected(code: Code, weight: int) -> int:
    listed = sum(len(pattern) == weight for pattern in code.patterns)
    return comb(code.n, weight) if weight <= code.t else listed


def _transform(members: Sequence[int], r: int) -> Any:
    """For each u, the sum over the members s of (−1)^(u·s)."""
    import numpy

    values = numpy.bincount(members, minlength=1 << r) if members else numpy.zeros(1 << r, int)
    for _ in range(r):
        low, high = numpy.split(values, 2)
        values = numpy.stack([low + high, low - high], axis=1).ravel()
    return values


def _errors_with_syndrome_in(
    code: Code, syndromes: Sequence[int], weights: Sequence[int]
) -> list[int]:
    """How many errors of each weight have one of these syndromes, by MacWilliams's identity."""
    import numpy

    n = code.n
    dual_weights = (n - _transform(code.wiring.error_syndromes, code.r)) // 2
    factors = numpy.zeros(n + 1, numpy.int64)
    numpy.add.at(factors, dual_weights, _transform(syndromes, code.r))

    def krawtchouk(w: int, x: int) -> int:
        return sum((-1) ** j * comb(x, j) * comb(n - x, w - j) for j in range(w + 1))

    terms = [(x, factor) for x, factor in enumerate(factors.tolist()) if factor]
    return [sum(factor * krawtchouk(w, x) for x, factor in terms) >> code.r for w in weights]


def _sampled(code: Code, weight: int) -> Shares:
    right = _corrected(code, weight) / comb(code.n, weight)
    if weight <= code.t or (weight < code.d_at_least - code.t and not code.patterns):
        return Shares(weight, right, 1 - right, 0, 0)
    stimulus, zero, tally = Stimulus(code, Random(weight)), code.encode(0), Counter[str]()
    count = SAMPLES_WHEN_LONG if stimulus.is_long else SAMPLES
    for _ in range(count):
        result = code.decode(zero ^ stimulus.random_error(weight))
        tally["right" if result.codeword == zero else result.outcome] += 1
    shares = (tally[key] / count for key in ("right", "uncorrectable", "corrected", "clean"))
    return Shares(weight, next(shares), next(shares), next(shares), next(shares), count)


def outcomes(code: Code, weights: Sequence[int]) -> list[Shares]:
    """For weights from 1 to n, under exact flags.

    >>> from blockcoder.model.families.hamming import hamming
    >>> outcomes(hamming(4), [3])[0][1:5]
    (0.0, 0.0, 0.8, 0.2)
    """
    if code.r > MOST_EXACT_CHECK_BITS or code.symbol_bits > 1:
        return [_sampled(code, weight) for weight in weights]
    taken = _errors_with_syndrome_in(code, [s for s, _ in code.syndrome_table()], weights)
    unseen = _errors_with_syndrome_in(code, [0], weights)
    results = []
    for weight, acted_on, missed in zip(weights, taken, unseen, strict=True):
        total, right = comb(code.n, weight), _corrected(code, weight)
        flagged, wrong = total - acted_on - missed, acted_on - right
        results.append(
            Shares(weight, right / total, flagged / total, wrong / total, missed / total)
        )
    return results


def word_error_rates(code: Code, bit_error_rates: Sequence[float]) -> list[tuple[float, float]]:
    """For independent bit errors: the chance that a word is not put right, and that k bare bits
    hold an error."""
    n, size = code.n // code.symbol_bits, code.symbol_bits
    listed = Counter(map(len, code.patterns))
    terms = []
    for w in range(code.t + 1, n + 1):
        if w not in listed:
            terms.append((w, lgamma(n + 1) - lgamma(w + 1) - lgamma(n - w + 1)))
        elif lost := comb(n, w) - listed[w]:
            terms.append((w, log(lost)))

    def lost_words(p: float) -> float:
        right = size * log1p(-p)
        wrong = log(-expm1(right))
        return sum(exp(count + w * wrong + (n - w) * right) for w, count in terms)

    return [(lost_words(p), -expm1(code.k * log1p(-p))) for p in bit_error_rates]
