"""The arithmetic of the key equation."""

from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import multiply_or_load
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.sums import EFFORT
from blockcoder.model.algebra.field import Field


@lru_cache(maxsize=2)
def plan_products(field: Field, digit: int, target: Target) -> Network:
    """a · scale + b · discrepancy, for one digit of each factor, and not yet reduced."""
    network = Network(target)
    pairs = [
        (network.input(word, field.m), network.input(factor, digit))
        for word, factor in (("a", "scale"), ("b", "discrepancy"))
    ]
    network.outputs["products"] = Arithmetic(network, field).unreduced("product", pairs)
    return network


@lru_cache(maxsize=2)
def plan_reduction(field: Field, digit: int, target: Target) -> Network:
    """The products, plus the earlier digits' `partial` moved up by one digit."""
    network, m = Network(target), field.m
    terms, powers = network.input("products", m + digit - 1), [*range(m + digit - 1)]
    if digit < m:
        terms, powers = [*terms, *network.input("partial", m)], [*powers, *range(digit, digit + m)]
    network.outputs["total"] = Arithmetic(network, field).reduced("total", terms, powers)
    return network


@lru_cache(maxsize=2)
def plan_even_sums(shape: Shape, target: Target) -> Network:
    """S2, S4, … of a binary word while idle, each a power of an odd sum; else `moved`."""
    network, m = Network(target), shape.m
    sums, moved = (
        network.words("sums", shape.rounds, m),
        network.words("moved", shape.rounds - 1, m),
    )
    (busy,), math = network.input("busy", 1), Arithmetic(network, shape.zeros.field)
    network.outputs["following"] = []
    for half, other in enumerate(moved, 1):
        power = 2 * (half & -half)
        masks = math.map_masks(partial(math.field.power, exponent=power))
        network.outputs["following"] += multiply_or_load(
            network,
            f"sum{2 * half}_bit",
            sums[half // power],
            masks,
            busy ^ 1,
            other,
            effort=EFFORT,
        )
    return network
