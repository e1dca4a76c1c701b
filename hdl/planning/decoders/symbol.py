"""Correcting one symbol of a Reed-Solomon code.

An error e in the symbol with the locator X gives the power sums S_i = e · X^(first + i). So that
symbol is wrong if S1 = X · S0, and if each further sum is X times the one before.

`_build` adds the logic to `job.network`. Its signals are literals: ints that name a node of that
network, or its inverse. `job.wanted` has the numbers of the bits to correct, and `job.fixed(bit,
flip)` is that received bit XOR `flip`. `_cost` estimates the gates, and is None for a code that
this method cannot do.

A place is a symbol's position, from 0 at the right, and its locator is b^place. `zeros` describes
the code's roots: `zeros.power(i)` is b^i, the first root is b^`zeros.first`, and the word has
`zeros.length` places. `sums` are S0, S1 and so on, each as m literals, lowest first. `cancel` is
true where its vectors add up to zero. `first_tests` say for each place whether S1 = X · S0.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from blockcoder.hdl.planning.decoders.flags import neither
from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.formula import all_of
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import cancel, is_zero
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code

_DOCS = {
    "window": "The traces of S0 times each locator in turn.",
    "trace": "The traces of S1 times the first locators, to compare with a window on those of S0.",
    "sN_window": "The traces of a later power sum times each locator in turn.",
    "sN_trace": "The traces of the next power sum times the first locators.",
    "root": "The ratio of two power sums is the locator of one symbol.",
    "ratio": "S0 S(i+1) + S1 S(i), before it is reduced.",
    "ratio_bit": "S0 S(i+1) + S1 S(i), which is zero if their ratios are the same.",
    "ratio_differs": "Two later power sums have another ratio than S1 and S0.",
    "one_ratio": "All neighbouring power sums have the same ratio.",
    "is_wrong": "One symbol of the word is the wrong one.",
    "form": "XORs of the bits of S0, which give the error's value.",
    "found": "Some symbol's locator fits the power sums.",
    "any_s": "S0 is not zero.",
    "any_sum": "A power sum is not zero.",
    "clean": "All the power sums are zero.",
}


def _cost(code: Code) -> int | None:
    return code.n if code.t == 1 else None


def _ratio_tests(zeros: Zeros, sums: Sequence[Element], i: int, network: Network) -> list[int]:
    """For each place of the word: whether the power sum i + 1 is its locator times the sum i.

    The locators are the powers of one element b. Two elements are equal if their products with
    1, b, …, b^(m−1) have equal traces. For b^place · S_i, those m traces are a window on one
    sequence, so each further place takes only one new bit.
    """
    field, m = zeros.field, zeros.field.m

    def traces(name: str, x: Element, count: int) -> list[int]:
        """The traces of x, b·x, b²·x and so on. Each is an XOR of bits of x."""
        masks = []
        for power in range(count):
            products = [field.mul(zeros.power(power), 1 << bit) for bit in range(m)]
            masks.append(sum(field.trace(product) << bit for bit, product in enumerate(products)))
        return multiply(network, f"s{i}_{name}" if i else name, x, masks)

    sequence = traces("window", sums[i], zeros.length + m - 1)
    wanted = traces("trace", sums[i + 1], m)
    return [cancel(network, [sequence[place : place + m], wanted]) for place in range(zeros.length)]


def _wrong_by_products(
    zeros: Zeros, sums: Sequence[Element], first_tests: list[int], network: Network
) -> list[int]:
    """Whether each symbol is wrong, with one test of the later sums for all places.

    S0 · S(i+1) = S1 · S(i) says that those two have the same ratio as the first two.
    """
    math = Arithmetic(network, zeros.field)
    same_ratios = []
    for low, high in pairwise(sums[1:]):
        terms = math.unreduced("ratio", [(sums[0], high), (sums[1], low)])
        difference = math.reduced("ratio_bit", terms, range(len(terms)))
        same_ratios.append(is_zero(network, "ratio_differs", difference))
    one_ratio = network.tree("one_ratio", "&", same_ratios)
    return [network.cell("is_wrong", all_of(test, one_ratio)) for test in first_tests]


def _wrong_by_place(
    zeros: Zeros, sums: Sequence[Element], first_tests: list[int], network: Network
) -> list[int]:
    """Whether each symbol is wrong, with a test of every ratio at every place."""
    later_tests = [_ratio_tests(zeros, sums, i, network) for i in range(1, len(sums) - 1)]
    tests_by_place = zip(first_tests, *later_tests, strict=True)
    return [network.tree("is_wrong", "&", tests) for tests in tests_by_place]


def _error_value(zeros: Zeros, place: int, s0: int) -> int:
    """The error that gives this first power sum if it is at this place: S0 / X^first."""
    error = zeros.field.mul(zeros.power(-place * zeros.first), s0)
    return zeros.symbol(error) or 0


def _build(job: Job) -> Correction:
    code, network = job.code, job.network
    network.docs.update(_DOCS)
    zeros = code.form.zeros
    assert zeros is not None
    m = zeros.field.m
    math = Arithmetic(network, zeros.field)
    # As text, the syndrome is the power sums from left to right, each with its top bit first.
    as_text = [job.syndrome[code.wiring.bit(column, code.r)] for column in range(code.r)]
    sums = [as_text[start : start + m][::-1] for start in range(0, code.r, m)]

    first_tests = _ratio_tests(zeros, sums, 0, network)
    ways = (_wrong_by_place, _wrong_by_products)
    is_wrong = network.smallest(partial(way, zeros, sums, first_tests) for way in ways)
    value_masks = [
        math.map_masks(partial(_error_value, zeros, place)) for place in range(zeros.length)
    ]
    bits = []
    for bit in job.wanted:
        from_the_right = code.n - 1 - code.wiring.bit(bit, code.n)
        place, bit_in_symbol = divmod(from_the_right, m)
        flip = all_of(is_wrong[place], math.form(sums[0], value_masks[place][bit_in_symbol]))
        if network.target.arity == 2:
            flip = network.cell("flip", flip)
        bits.append(job.fixed(bit, flip))

    found = network.tree("found", "|", is_wrong)
    # With S0 = 0 every ratio holds or none does, and the error would be 0.
    s0_is_nonzero = network.tree("any_s0", "|", sums[0])
    corrected = network.cell("correctable", all_of(found, s0_is_nonzero))
    clean = network.tree("clean", "&", [is_zero(network, "any_sum", bits) for bits in sums])
    return Correction(bits, corrected, neither(network, clean, corrected))


SYMBOL = Method("comparing the ratio of the power sums with each symbol's locator", _cost, _build)
