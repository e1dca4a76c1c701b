"""BCH decoding for two or three errors: Peterson's equations, tested at every position at once.

With the power sums S1, S3, S5 of the error locators and D = S1³ + S3, bit X is in error where
  t = 2:  S1·X² + S1²·X + D = 0
  t = 3:  D·X³ + S1·D·X² + B·X + D² + S1·B = 0,  with B = S1²·S3 + S5.
There is no division. An error is correctable only if all its roots lie inside the word.
"""

from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.counting import odd_and_several
from blockcoder.hdl.planning.logic.formula import FALSE, all_of, any_of, mux, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.sets import cancel, is_zero
from blockcoder.model.algebra.gf2 import Span, row_masks
from blockcoder.model.analysis.structure import bch_structure
from blockcoder.model.code import Code

LONGEST = {2: 4200, 3: 1100}


class Located(NamedTuple):
    """`roots` by bit. `solved`: they explain the power sums. Then there are t of them if `full`,
    and an odd number if `odd`."""

    roots: list[int]
    solved: int
    full: int
    odd: int


def _cost(code: Code) -> int | None:
    if code.patterns or code.n > LONGEST.get(code.t, 0):
        return None
    structure = bch_structure(code.G)
    if structure is None or structure.t < code.t:
        return None
    m = structure.field.m
    return (code.n * (2 * m + 4) + 3 * m * m) * (2 * code.t - 3)


def _locate_two(math: Arithmetic, sums: Sequence[Element], locators: Sequence[int]) -> Located:
    network, (s1, s3), square = math.network, sums, lambda x: math.field.mul(x, x)
    d = math.cube("cube", s1, s3)
    roots = [cancel(network, [math.scaled(s1, square(x), x), d]) if x else FALSE for x in locators]
    no_s1, no_d = is_zero(network, "any_s1", s1), is_zero(network, "any_d", d)
    some, odd = network.tree("any_root", "|", roots), network.tree("odd_roots", "^", roots)
    # With S1 = 0 the equation holds everywhere or nowhere, and says nothing.
    found = network.cell("found", all_of(some, any_of(no_d, odd ^ 1), no_s1 ^ 1))
    return Located(roots, found, no_d ^ 1, network.cell("one_error", all_of(no_d, no_s1 ^ 1)))


def _locate_three(math: Arithmetic, sums: Sequence[Element], locators: Sequence[int]) -> Located:
    network, (s1, s3, s5), power = math.network, sums, math.field.power
    d = math.cube("cube", s1, s3)
    b = math.product("linear_factor", math.scaled(s1, 0, 1), s3, s5)
    c = math.product("square_factor", s1, d)
    e = math.product("constant_term", s1, b, math.scaled(d, 0, 1))
    no_d, no_b, no_e = (is_zero(network, "any_term", x) for x in (d, b, e))
    # One error makes every coefficient zero. X + S1 = 0 takes the equation's place.
    b = [network.cell("linear", any_of(b[0], no_d)), *b[1:]]
    e = [network.cell("constant", mux(no_d, *pair)) for pair in zip(s1, e, strict=True)]
    roots = []
    for x in locators:
        terms = [math.scaled(v, power(x, i)) for i, v in enumerate((b, c, d), 1)] if x else []
        roots.append(cancel(network, [*terms, e]) if x else FALSE)
    odd, several = odd_and_several(network, roots)
    two_or_three = network.cell("found", all_of(several, xor(odd, no_e)))
    found = network.cell("found", mux(no_d, network.cell("found", all_of(odd, no_b)), two_or_three))
    return Located(roots, found, network.cell("three_errors", all_of(no_d ^ 1, no_e ^ 1)), odd)


def _build(job: Job) -> Correction:
    code, network, structure = job.code, job.network, bch_structure(job.code.G)
    assert structure is not None
    field, checks = structure.field, code.wiring.syndrome_masks
    locators = [structure.locators[code.wiring.bit(bit, code.n)] for bit in range(code.n)]
    of_syndrome = Span(checks)

    def measured(name: str, masks: Sequence[int]) -> list[int]:
        return multiply(network, name, job.syndrome, [of_syndrome.express(m) or 0 for m in masks])

    powers = range(1, 2 * code.t, 2)
    masks = [m for i in powers for m in row_masks([field.power(x, i) for x in locators], field.m)]
    flat = measured("power_sum", masks)
    sums = [flat[start : start + field.m] for start in range(0, len(flat), field.m)]
    locate = _locate_two if code.t == 2 else _locate_three
    roots, solved, full, odd = locate(Arithmetic(network, field), sums, locators)
    errors, conditions, explained = list(roots), [], Span(masks)
    trusted = solved
    if 0 in locators:
        # The overall parity bit has no locator: it is wrong if the roots leave the parity odd.
        everything = (1 << code.n) - 1
        explained.add(everything)
        wrong = network.cell("parity_wrong", xor(measured("parity", [everything])[0], odd))
        errors[locators.index(0)] = wrong
        conditions.append(network.cell("within_t", any_of(wrong ^ 1, full ^ 1)))
        alone = network.cell("parity_alone", all_of(wrong, is_zero(network, "any_sum", flat)))
        solved = network.cell("solved", any_of(solved, alone))
        for bit, x in enumerate(locators):
            if x and code.t == 2:
                errors[bit] = network.cell("error", all_of(roots[bit], alone ^ 1))
    # A code with more checks than the equations use must meet those too.
    rest = [row for row, mask in enumerate(checks) if explained.add(mask)]
    again = multiply(network, "recheck", errors, [checks[row] for row in rest])
    conditions += [cancel(network, [again, [job.syndrome[row] for row in rest]])] if rest else []
    corrected = network.tree("correctable", "&", [solved, *conditions])
    trusted = network.tree("trusted", "&", [trusted, *conditions])
    bits = []
    for bit in job.wanted:
        flip = all_of(roots[bit], trusted) if locators[bit] else all_of(errors[bit], corrected)
        flip = network.cell("flip", flip)
        bits.append(network.cell(f"fixed{bit}", xor(job.word[bit], flip)))
    clean = is_zero(network, "nonzero", job.syndrome)
    return Correction(bits, corrected, network.cell("unknown", all_of(clean ^ 1, corrected ^ 1)))


BCH = Method("Peterson's equations for a BCH code", _cost, _build)
