"""Correcting one symbol of a Reed-Solomon code.

An error e in the symbol with the locator X gives the power sums S_i = e · X^(first + i). So that
symbol is wrong if S1 = X · S0, and if each further sum is X times the one before.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import cancel, is_zero
from blockcoder.model.algebra.gf2 import row_masks
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code


def _cost(code: Code) -> int | None:
    return code.n if code.t == 1 else None


def _ratio_tests(zeros: Zeros, low: Element, high: Element, network: Network) -> list[int]:
    """For each place of the word: whether `high` is its locator times `low`.

    They are compared by the traces of their multiples of b. Then those of X · low are a window on
    one sequence, and each further place takes one new bit.
    """
    field, m = zeros.field, zeros.field.m

    def traces(name: str, x: Element, count: int) -> list[int]:
        images = ([field.mul(zeros.power(i), 1 << bit) for bit in range(m)] for i in range(count))
        masks = [sum(field.trace(image) << bit for bit, image in enumerate(row)) for row in images]
        return multiply(network, name, x, masks)

    sequence, wanted = traces("window", low, zeros.length + m - 1), traces("trace", high, m)
    return [cancel(network, [sequence[place:][:m], wanted]) for place in range(zeros.length)]


def _by_products(
    zeros: Zeros, sums: Sequence[Element], tests: list[int], network: Network
) -> list[int]:
    """One test for all places: S0 · S(i+1) = S1 · S(i) says that the ratios are all the same."""
    math, agreeing = Arithmetic(network, zeros.field), []
    for low, high in pairwise(sums[1:]):
        terms = math.unreduced("ratio", [(sums[0], high), (sums[1], low)])
        agreeing.append(
            is_zero(network, "ratio_differs", math.reduced("ratio_bit", terms, range(len(terms))))
        )
    agrees = network.tree("one_ratio", "&", agreeing)
    return [network.cell("is_wrong", all_of(test, agrees)) for test in tests]


def _by_place(
    zeros: Zeros, sums: Sequence[Element], tests: list[int], network: Network
) -> list[int]:
    more = [_ratio_tests(zeros, low, high, network) for low, high in pairwise(sums[1:])]
    return [network.tree("is_wrong", "&", own) for own in zip(tests, *more, strict=True)]


def _build(job: Job) -> Correction:
    code, network, zeros = job.code, job.network, job.code.form.zeros
    assert zeros is not None
    m, math, bit = zeros.field.m, Arithmetic(network, zeros.field), code.wiring.bit
    sums = [
        [job.syndrome[bit(start + m - 1 - i, code.r)] for i in range(m)]
        for start in range(0, code.r, m)
    ]
    tests = _ratio_tests(zeros, sums[0], sums[1], network)
    wrong = network.smallest(partial(way, zeros, sums, tests) for way in (_by_place, _by_products))
    values = []
    for place in range(zeros.length):
        images = (zeros.field.mul(zeros.power(-place * zeros.first), 1 << i) for i in range(m))
        values.append(row_masks([zeros.symbol(image) or 0 for image in images], m))
    bits = []
    for wanted in job.wanted:
        place, own = divmod(code.n - 1 - bit(wanted, code.n), m)
        flip = all_of(wrong[place], math.form(sums[0], values[place][own]))
        flip = flip if network.target.arity > 2 else network.cell("flip", flip)
        bits.append(network.cell(f"fixed{wanted}", xor(job.word[wanted], flip)))
    # With S0 = 0 every ratio holds or none does, and the error would be 0.
    found, no_s0 = network.tree("found", "|", wrong), is_zero(network, "any_s0", sums[0])
    corrected = network.cell("correctable", all_of(found, no_s0 ^ 1))
    clean = network.tree("clean", "&", [is_zero(network, "any_sum", own) for own in sums])
    return Correction(bits, corrected, network.cell("unknown", all_of(clean ^ 1, corrected ^ 1)))


SYMBOL = Method("comparing the ratio of the power sums with each symbol's locator", _cost, _build)
