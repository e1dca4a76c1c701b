"""The arithmetic of the solver, which finds the error locator."""

from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.formula import invert
from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import multiply_or_load
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import EFFORT
from blockcoder.model.algebra.field import Field


@lru_cache(maxsize=2)
def plan_products(field: Field, digit_bits: int, target: Target) -> Network:
    """`products` = `delta` · `gamma_digit` + `theta` · `discrepancy_digit`, as polynomials."""
    network = Network(target)
    network.docs["product"] = "Parts of the coefficients of products."
    delta = network.input("delta", field.m)
    gamma = network.input("gamma_digit", digit_bits)
    theta = network.input("theta", field.m)
    discrepancy = network.input("discrepancy_digit", digit_bits)
    pairs = [(delta, gamma), (theta, discrepancy)]
    network.outputs["products"] = Arithmetic(network, field).unreduced("product", pairs)
    return network


@lru_cache(maxsize=2)
def plan_reduction(field: Field, digit_bits: int, target: Target) -> Network:
    """`total` = `products` + `partial_sum` · a^digit_bits, as an element of the field.

    If a factor is a single digit, there is no `partial_sum`.
    """
    network = Network(target)
    network.docs["total"] = "Single bits of total."
    bits = list(network.input("products", field.m + digit_bits - 1))
    powers = list(range(len(bits)))
    if digit_bits < field.m:
        bits += network.input("partial_sum", field.m)
        powers += range(digit_bits, digit_bits + field.m)
    network.outputs["total"] = Arithmetic(network, field).reduced("total", bits, powers)
    return network


@lru_cache(maxsize=2)
def plan_even_syndromes(shape: Shape, target: Target) -> Network:
    """The next value of the cells of theta that start with S2, S4, … of a binary word.

    While `busy`, `thetaI_next` is cell I of `shifted`. Else it is that syndrome, which is found by
    squaring one of the odd `syndromes` once or more.
    """
    network = Network(target)
    network.docs["thetaN_next"] = "Single bits of thetaN_next."
    math = Arithmetic(network, shape.zeros.field)
    odd_syndromes = network.words("syndromes", shape.rounds, shape.m)
    shifted = network.words("shifted", shape.rounds - 1, shape.m)
    (busy,) = network.input("busy", 1)
    for cell, shifted_cell in enumerate(shifted):
        # With the exponent written as odd · power, S(exponent) = S(odd) ^ power.
        odd = 2 * (cell + 1)
        power = 1
        while odd % 2 == 0:
            odd //= 2
            power *= 2
        masks = math.map_masks(partial(math.field.power, exponent=power))
        name = f"theta{cell}_next"
        source = odd_syndromes[shape.exponents.index(odd)]
        network.outputs[name] = multiply_or_load(
            network, name, source, masks, invert(busy), shifted_cell, effort=EFFORT
        )
    return network
