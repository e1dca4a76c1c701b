"""BCH decoding for two or three errors: Peterson's equations, tested at every position at once.

Each bit of the word has a locator X, an element of the field. The power sum Si is the sum of X^i
over the wrong bits, and follows from the syndrome. With D = S1³ + S3, a bit is wrong where

    t = 2:  S1·X² + S1²·X + D = 0
    t = 3:  D·X³ + S1·D·X² + B·X + D² + S1·B = 0,  with B = S1²·S3 + S5.

There is no division. An error is correctable only if all the roots lie inside the word. The overall
parity bit of an extended code has no locator, which is written as X = 0.

`_build` adds the logic to `job.network`. Its signals are literals: ints that name a node of that
network, or its inverse. `job.wanted` has the numbers of the bits to correct, and `job.fixed(bit,
flip)` is that received bit XOR `flip`. `_cost` estimates the gates, and is None for a code that
this method cannot do.

An `Element` is the m literals of a field element, lowest first; a locator is a plain number.
`math.scaled(x, a, b)` is a·x + b·x², `math.product(name, x, y, z)` is x·y + z, and `math.cube(name,
x, z)` is x³ + z. `cancel` is true where its vectors add up to zero.
"""

from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.planning.decoders.flags import neither
from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.counting import odd_and_several
from blockcoder.hdl.planning.logic.formula import FALSE, all_of, any_of, mux, negated, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.sets import cancel, is_zero
from blockcoder.model.algebra.gf2 import Span, all_ones, row_masks
from blockcoder.model.analysis.structure import bch_structure
from blockcoder.model.code import Code

# The longest word for each t.
LONGEST = {2: 4200, 3: 1100}

_DOCS = {
    "power_sum": "The bits of the power sums S1, S3 and so on, lowest first.",
    "cube": "Products of two bits of S1.",
    "cube_bit": "D = S1^3 + S3, which is zero for one error or none.",
    "root": "The locator equation holds for one bit of the word.",
    "any_s": "S1 is not zero.",
    "any_d": "D is not zero.",
    "any_term": "A coefficient of the locator equation is not zero.",
    "any_root": "The equation has a root inside the word.",
    "odd_roots": "It has an odd number of roots inside the word.",
    "linear": "The coefficient of X, made 1 where there is only one error.",
    "constant": "The constant term, made S1 where there is only one error.",
    "found": "The equation has as many roots inside the word as its degree.",
    "one_error": "The power sums are those of one error.",
    "three_errors": "The power sums are those of three errors.",
    "parity": "The parity of the whole word.",
    "parity_wrong": "The roots leave the parity odd, so the overall parity bit is wrong.",
    "within_t": "With the parity bit, there are still at most t errors.",
    "any_sum": "Some power sum is not zero.",
    "parity_alone": "Only the overall parity bit is wrong.",
    "solved": "The errors that were found explain the power sums.",
    "error": "One bit of the word is wrong.",
    "recheck": "What the errors that were found give in the checks that the equation does not use.",
    "trusted": "The roots may be used to flip bits.",
}


class Located(NamedTuple):
    """What the locator equation says, as literals.

    `roots` has one for each bit of the word. `solved` says that they explain the power sums. If
    so, `has_t` says that there are t of them, and `odd` that their number is odd.
    """

    roots: list[int]
    solved: int
    has_t: int
    odd: int


def _cost(code: Code) -> int | None:
    if code.patterns or code.n > LONGEST.get(code.t, 0):
        return None
    structure = bch_structure(code.G)
    if structure is None or structure.t < code.t:
        return None
    m = structure.field.m
    for_two_errors = code.n * (2 * m + 4) + 3 * m * m
    return for_two_errors if code.t == 2 else 3 * for_two_errors


def _locate_two(math: Arithmetic, sums: Sequence[Element], locators: Sequence[int]) -> Located:
    """Test the equation for t = 2 at each locator. `sums` are S1 and S3."""
    network = math.network
    s1, s3 = sums
    d = math.cube("cube", s1, s3)
    roots = []
    for x in locators:
        if x:
            # S1·X² + S1²·X is linear in the bits of S1.
            roots.append(cancel(network, [math.scaled(s1, math.field.mul(x, x), x), d]))
        else:
            roots.append(FALSE)
    s1_is_nonzero = network.tree("any_s1", "|", s1)
    d_is_zero = is_zero(network, "any_d", d)
    any_root = network.tree("any_root", "|", roots)
    odd = network.tree("odd_roots", "^", roots)
    # D = 0 means one error, and otherwise both roots must be found. With S1 = 0 the equation holds
    # everywhere or nowhere, and says nothing.
    found = network.cell("found", all_of(any_root, any_of(d_is_zero, negated(odd)), s1_is_nonzero))
    one_error = network.cell("one_error", all_of(d_is_zero, s1_is_nonzero))
    return Located(roots, found, has_t=negated(d_is_zero), odd=one_error)


def _locate_three(math: Arithmetic, sums: Sequence[Element], locators: Sequence[int]) -> Located:
    """Test d·X³ + c·X² + b·X + e = 0 at each locator. `sums` are S1, S3 and S5."""
    network = math.network
    s1, s3, s5 = sums
    d = math.cube("cube", s1, s3)
    s1_squared = math.scaled(s1, 0, 1)
    b = math.product("linear_factor", s1_squared, s3, s5, meaning="B = S1^2 S3 + S5")
    c = math.product("square_factor", s1, d, meaning="S1 D")
    d_squared = math.scaled(d, 0, 1)
    e = math.product("constant_term", s1, b, d_squared, meaning="S1 B + D^2")
    d_is_zero, b_is_zero, e_is_zero = (is_zero(network, "any_term", term) for term in (d, b, e))
    # One error makes every coefficient zero. X + S1 = 0 then takes the equation's place.
    b = [network.cell("linear", any_of(b[0], d_is_zero)), *b[1:]]
    e = [network.cell("constant", mux(d_is_zero, s1[i], e[i])) for i in range(len(e))]
    roots = []
    for x in locators:
        if x:
            powers = enumerate((b, c, d), 1)
            terms = [math.scaled(factor, math.field.power(x, i)) for i, factor in powers]
            roots.append(cancel(network, [*terms, e]))
        else:
            roots.append(FALSE)
    odd, several = odd_and_several(network, roots)
    # Two errors make e zero, since X = 0 is then the third root.
    two_or_three = network.cell("found", all_of(several, xor(odd, e_is_zero)))
    one = network.cell("found", all_of(odd, b_is_zero))
    found = network.cell("found", mux(d_is_zero, one, two_or_three))
    three = network.cell("three_errors", all_of(negated(d_is_zero), negated(e_is_zero)))
    return Located(roots, found, has_t=three, odd=odd)


def _from_syndrome(job: Job, name: str, masks: Sequence[int]) -> list[int]:
    """For each mask, the XOR of those bits of the word, made from the syndrome's bits."""
    checks = Span(job.code.wiring.syndrome_masks)
    return multiply(job.network, name, job.syndrome, [checks.express(mask) or 0 for mask in masks])


def _build(job: Job) -> Correction:
    code, network = job.code, job.network
    network.docs.update(_DOCS)
    structure = bch_structure(code.G)
    assert structure is not None
    field = structure.field
    locators = [structure.locators[code.wiring.bit(bit, code.n)] for bit in range(code.n)]

    masks = []
    for exponent in range(1, 2 * code.t, 2):
        masks += row_masks([field.power(x, exponent) for x in locators], field.m)
    sum_bits = _from_syndrome(job, "power_sum", masks)
    sums = [sum_bits[start : start + field.m] for start in range(0, len(sum_bits), field.m)]
    locate = _locate_two if code.t == 2 else _locate_three
    located = locate(Arithmetic(network, field), sums, locators)

    errors = list(located.roots)
    solved = located.solved
    conditions = []
    used_checks = Span(masks)
    if 0 in locators:
        # The overall parity bit is wrong if the roots leave the word's parity odd.
        used_checks.add(all_ones(code.n))
        (word_parity,) = _from_syndrome(job, "parity", [all_ones(code.n)])
        parity_wrong = network.cell("parity_wrong", xor(word_parity, located.odd))
        errors[locators.index(0)] = parity_wrong
        within_t = any_of(negated(parity_wrong), negated(located.has_t))
        conditions.append(network.cell("within_t", within_t))
        sums_are_zero = is_zero(network, "any_sum", sum_bits)
        parity_alone = network.cell("parity_alone", all_of(parity_wrong, sums_are_zero))
        solved = network.cell("solved", any_of(solved, parity_alone))
        if code.t == 2:
            # With all the power sums zero, every locator is a root of that equation.
            for bit in (bit for bit, x in enumerate(locators) if x):
                errors[bit] = network.cell("error", all_of(errors[bit], negated(parity_alone)))

    # A code with more checks than the equations use must meet those too.
    checks = code.wiring.syndrome_masks
    other_rows = []
    for row, mask in enumerate(checks):
        is_new = used_checks.add(mask)
        if is_new:
            other_rows.append(row)
    if other_rows:
        expected = multiply(network, "recheck", errors, [checks[row] for row in other_rows])
        conditions.append(cancel(network, [expected, [job.syndrome[row] for row in other_rows]]))

    corrected = network.tree("correctable", "&", [solved, *conditions])
    trusted = network.tree("trusted", "&", [located.solved, *conditions])
    bits = []
    for bit in job.wanted:
        if locators[bit]:
            flip = all_of(located.roots[bit], trusted)
        else:
            flip = all_of(errors[bit], corrected)
        bits.append(job.fixed(bit, network.cell("flip", flip)))
    clean = is_zero(network, "nonzero", job.syndrome)
    return Correction(bits, corrected, neither(network, clean, corrected))


BCH = Method("Peterson's equations for a BCH code", _cost, _build)
