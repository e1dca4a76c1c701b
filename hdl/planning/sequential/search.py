"""Chien's search and Forney's formula: the errors in one beat, and the step to the next beat."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from blockcoder.hdl.planning.logic.counting import count_ones
from blockcoder.hdl.planning.logic.division import quotient
from blockcoder.hdl.planning.logic.formula import all_of, invert, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply_or_load
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import EFFORT

# The comments on the groups of wires that `plan_errors` makes. N stands for a number.
ERROR_DOCS = {
    "laneN_locator": "The error locator's value in this lane. It is zero at an error.",
    "laneN_locator_sum": "Sums of the bits of the locator's terms in this lane.",
    "laneN_even": "The sum of the locator's even terms in this lane.",
    "laneN_even_sum": "Sums of the bits of the locator's even terms in this lane.",
    "laneN_odd": "The sum of the locator's odd terms in this lane: Forney's denominator.",
    "laneN_odd_sum": "Sums of the bits of the locator's odd terms in this lane.",
    "laneN_evaluator": "The error evaluator's value in this lane: Forney's numerator.",
    "laneN_evaluator_sum": "Sums of the bits of the evaluator's terms in this lane.",
    "laneN_nonzero": "ORs of the bits of the locator's value in this lane.",
    "root": "The lane of this number has an error: it lies in the word, and the locator is 0.",
    "count": "Adders that count the lanes with a root.",
}


class Term(NamedTuple):
    """A term of a polynomial that the search evaluates: a coefficient times x^power."""

    name: str
    power: int


def locator_terms(shape: Shape) -> list[Term]:
    """The terms of the error locator, lowest first.

    Their powers, and those of the evaluator, are lowered by t / 2. That changes no root and no
    quotient, and it halves the largest constant factor.
    """
    t = shape.code.t
    return [Term(f"locator{i}", i - t // 2) for i in range(t + 1)]


def evaluator_terms(shape: Shape) -> list[Term]:
    """The terms of the error evaluator, times the power of x that Forney's formula asks for.

    A binary code needs none, since each of its errors is 1.
    """
    if shape.is_binary:
        return []
    t = shape.code.t
    lowest_power = shape.zeros.first + shape.zeros.count - t // 2
    return [Term(f"evaluator{i}", lowest_power + i) for i in range(t)]


def all_terms(shape: Shape) -> list[Term]:
    return locator_terms(shape) + evaluator_terms(shape)


@lru_cache(maxsize=2)
def plan_step(shape: Shape, target: Target) -> Network:
    """`NAME_next` is the term NAME a beat later if `running`, else its word of `coefficients`."""
    network = Network(target)
    network.docs["locatorN_next"] = "Single bits of locatorN_next."
    network.docs["evaluatorN_next"] = "Single bits of evaluatorN_next."
    math = Arithmetic(network, shape.zeros.field)
    terms = all_terms(shape)
    values = [network.input(term.name, shape.m) for term in terms]
    coefficients = network.words("coefficients", len(terms), shape.m)
    (running,) = network.input("running", 1)
    for term, value, coefficient in zip(terms, values, coefficients, strict=True):
        name = f"{term.name}_next"
        step = shape.zeros.power(term.power * shape.lanes)
        masks = math.map_masks(partial(math.field.mul, step))
        network.outputs[name] = multiply_or_load(
            network, name, value, masks, running, coefficient, effort=EFFORT
        )
    return network


@lru_cache(maxsize=2)
def plan_errors(shape: Shape, target: Target) -> Network:
    """From the terms at one beat: its `errors`, and `root_count`, how many symbols have one.

    `in_word` has a bit for each lane, and a lane where it is 0 gets no error.
    """
    network = Network(target)
    network.docs.update(ERROR_DOCS)
    math = Arithmetic(network, shape.zeros.field)
    for term in all_terms(shape):
        network.input(term.name, shape.m)
    in_word = network.input("in_word", shape.lanes)
    roots = []
    errors = []
    # The last lane has the lowest bits of a beat.
    for lane in reversed(range(shape.lanes)):
        plan_lane = _binary_lane if shape.is_binary else _symbol_lane
        root, error = plan_lane(math, shape, lane, in_word[lane])
        roots.append(root)
        errors += error
    network.outputs["errors"] = errors
    network.outputs["root_count"] = count_ones(network, roots, shape.count_width)
    return network


def _binary_lane(math: Arithmetic, shape: Shape, lane: int, in_word: int) -> tuple[int, list[int]]:
    """Whether the locator has a root in this lane, and the error there, which is the same bit."""
    locator = _sum_in_lane(math, shape, lane, "locator", locator_terms(shape))
    root = _is_root(math.network, lane, locator, in_word)
    return root, [root]


def _symbol_lane(math: Arithmetic, shape: Shape, lane: int, in_word: int) -> tuple[int, list[int]]:
    """Whether the locator has a root in this lane, and the error there by Forney's formula."""
    network = math.network
    even = _sum_in_lane(math, shape, lane, "even", locator_terms(shape)[0::2])
    # In a field of characteristic 2, the odd terms are x times the locator's derivative.
    odd = _sum_in_lane(math, shape, lane, "odd", locator_terms(shape)[1::2])
    locator = [
        network.cell(f"lane{lane}_locator{bit}", xor(even[bit], odd[bit])) for bit in range(shape.m)
    ]
    root = _is_root(network, lane, locator, in_word)
    evaluator = _sum_in_lane(math, shape, lane, "evaluator", evaluator_terms(shape))
    name = f"lane{lane}_quotient"
    return root, quotient(math, name, evaluator, odd, root, lambda x: shape.zeros.symbol(x) or 0)


def _sum_in_lane(
    math: Arithmetic, shape: Shape, lane: int, name: str, terms: Sequence[Term]
) -> list[int]:
    """The sum of these terms in one lane. The network's inputs have them in the centre lane.

    A step to another lane multiplies a term by a power of a, which only shifts its bits. So the
    shifted terms are added first, and that sum is reduced to a field element once.
    """
    network = math.network
    bits_by_power: defaultdict[int, list[int]] = defaultdict(list)
    for term in terms:
        shift = term.power * (lane - shape.centre) * shape.zeros.step
        for bit, literal in enumerate(network.inputs[term.name]):
            bits_by_power[(bit + shift) % math.field.order].append(literal)
    sums = []
    for bits in bits_by_power.values():
        sums += network.gather(f"lane{lane}_{name}_sum", "^", bits, 1)
    return math.reduced(f"lane{lane}_{name}", sums, list(bits_by_power), EFFORT)


def _is_root(network: Network, lane: int, locator: Element, in_word: int) -> int:
    # The last cell needs one of its pins for `in_word`.
    free_pins = max(network.target.arity - 1, 1)
    nonzero = network.gather(f"lane{lane}_nonzero", "|", locator, free_pins)
    return network.cell(f"root{lane}", all_of(in_word, *map(invert, nonzero)))
