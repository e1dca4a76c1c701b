"""Chien's search: the locator's value at every lane of a beat, and the step to the next beat."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.counting import count_ones
from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic, Element
from blockcoder.hdl.planning.logic.linear import multiply_or_load
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.sums import EFFORT


def term_powers(shape: Shape) -> list[int]:
    """The power of the search's point in each term: the locator's, then any of the evaluator.

    All are lowered by t / 2. That changes no root and no ratio, and halves the powers.
    """
    t, zeros = shape.code.t, shape.zeros
    evaluator = () if shape.is_binary else (zeros.first + zeros.count + i for i in range(t))
    return [power - t // 2 for power in (*range(t + 1), *evaluator)]


@lru_cache(maxsize=2)
def plan_step(shape: Shape, target: Target) -> Network:
    """The terms for the next beat while `running`, else the `solution`."""
    network, powers = Network(target), term_powers(shape)
    terms, solution = (network.words(name, len(powers), shape.m) for name in ("terms", "solution"))
    (running,), math = network.input("running", 1), Arithmetic(network, shape.zeros.field)
    network.outputs["following"] = []
    for place, power in enumerate(powers):
        masks = math.map_masks(partial(math.field.mul, shape.zeros.power(power * shape.lanes)))
        network.outputs["following"] += multiply_or_load(
            network,
            f"term{place}_next",
            terms[place],
            masks,
            running,
            solution[place],
            effort=EFFORT,
        )
    return network


def _value(math: Arithmetic, name: str, terms: Sequence[tuple[Element, int]]) -> list[int]:
    """Σ term · a^power. A power of a is a shift, so all are added first, and reduced once."""
    aligned: defaultdict[int, list[int]] = defaultdict(list)
    for term, power in terms:
        for bit, literal in enumerate(term):
            aligned[(bit + power) % math.field.order].append(literal)
    sums = [math.network.gather(f"{name}_sum", "^", bits, 1)[0] for bits in aligned.values()]
    return math.reduced(name, sums, list(aligned), EFFORT)


@lru_cache(maxsize=2)
def _plan_roots(shape: Shape, target: Target, carried: tuple[tuple[str, int], ...]) -> Network:
    network, powers = Network(target), term_powers(shape)
    terms, live = network.words("terms", len(powers), shape.m), network.input("live", shape.lanes)
    for name, width in carried:
        network.outputs[f"{name}_late"] = network.input(name, width)
    math, roots, flips = Arithmetic(network, shape.zeros.field), [], list[int]()
    for lane in reversed(range(shape.lanes)):
        distance = (lane - shape.centre) * shape.zeros.step
        placed = [(term, power * distance) for term, power in zip(terms, powers, strict=True)]
        locator, evaluator = placed[: shape.code.t + 1], placed[shape.code.t + 1 :]
        if shape.is_binary:
            value = _value(math, f"lane{lane}_value", locator)
        else:
            even, odd = (_value(math, f"lane{lane}_half", locator[i::2]) for i in (0, 1))
            value = [
                network.cell(f"lane{lane}_value", xor(*pair))
                for pair in zip(even, odd, strict=True)
            ]
        nonzero = network.gather(f"lane{lane}_any", "|", value, max(target.arity - 1, 1))
        root = all_of(live[lane], *(bit ^ 1 for bit in nonzero))
        roots.append(network.cell(f"root{lane}", root))
        if shape.is_binary:
            flips.append(roots[-1])
            continue
        # Forney's formula.
        error = math.quotient(f"lane{lane}_error", _value(math, f"lane{lane}_top", evaluator), odd)
        symbol = math.linear(f"lane{lane}_symbol", error, lambda x: shape.zeros.symbol(x) or 0)
        flips += (network.cell(f"lane{lane}_flip", all_of(bit, roots[-1])) for bit in symbol)
    network.outputs |= {"flips": flips, "found": count_ones(network, roots, shape.count_width)}
    return network


def plan_roots(shape: Shape, target: Target, carried: Mapping[str, int]) -> Network:
    """The error in a beat, and how many symbols it touches. `carried` only travels with them."""
    return _plan_roots(shape, target, tuple(carried.items()))
