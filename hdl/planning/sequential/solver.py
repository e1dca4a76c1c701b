"""The arithmetic of the solver, which finds the error locator."""

from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import multiply, multiply_or_load
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import EFFORT
from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import row_masks


def multiple_masks(field: Field) -> list[int]:
    """For each bit of x, then of x · a, of x · a² and so on: the bits of x that it XORs."""
    masks = []
    for power in range(field.m):
        masks += row_masks([field.exp(power + bit) for bit in range(field.m)], field.m)
    return masks


def factor_masks(shape: Shape) -> list[int]:
    """For each bit of the register of gamma or the discrepancy: the element's bits that it XORs.

    The element itself is lowest. Zeros fill up its last digit. If it is a single digit, the
    register also holds its multiples, whose bits are mostly alike.
    """
    if shape.folding.digits == 1:
        return list(dict.fromkeys(multiple_masks(shape.zeros.field)))
    spare_bits = shape.digit_bits * shape.folding.digits - shape.m
    return [1 << bit for bit in range(shape.m)] + [0] * spare_bits


@lru_cache(maxsize=2)
def plan_factor(shape: Shape, target: Target) -> Network:
    """`factor` is the `element`, as `factor_masks` has it."""
    network = Network(target)
    network.docs["factor"] = "Single bits of discrepancy_next."
    element = network.input("element", shape.m)
    masks = factor_masks(shape)
    network.outputs["factor"] = multiply(network, "factor", element, masks, effort=EFFORT)
    return network


@lru_cache(maxsize=2)
def plan_cell(m: int, target: Target) -> Network:
    """`result` is the sum of the multiples that the bits of `delta` and of `theta` select."""
    network = Network(target)
    network.docs["product"] = "Parts of the bits of result."
    network.docs["result"] = "Single bits of result."
    selects = network.input("delta", m) + network.input("theta", m)
    multiples = network.words("gamma_multiples", m, m)
    multiples += network.words("discrepancy_multiples", m, m)
    in_a_cell = target.arity // 2
    network.outputs["result"] = []
    for bit in range(m):
        pairs = zip(selects, multiples, strict=True)
        products = [all_of(select, multiple[bit]) for select, multiple in pairs]
        terms = [
            network.cell("product", xor(*products[start : start + in_a_cell]))
            for start in range(0, len(products), in_a_cell)
        ]
        network.outputs["result"].append(network.tree(f"result{bit}", "^", terms))
    return network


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
    """`total` = `products` + `partial_sum` · a^digit_bits, as an element of the field."""
    network = Network(target)
    network.docs["total"] = "Single bits of total."
    bits = list(network.input("products", field.m + digit_bits - 1))
    powers = list(range(len(bits)))
    bits += network.input("partial_sum", field.m)
    powers += range(digit_bits, digit_bits + field.m)
    network.outputs["total"] = Arithmetic(network, field).reduced("total", bits, powers)
    return network


@lru_cache(maxsize=2)
def plan_even_syndromes(shape: Shape, target: Target) -> Network:
    """The next value of the cells of theta that start with S2, S4, … of a binary word.

    While `idle`, `thetaI_next` is that syndrome, which is found by squaring one of the odd
    `syndromes` once or more. Else it is cell I of `shifted`.
    """
    network = Network(target)
    network.docs["thetaN_next"] = "Single bits of thetaN_next."
    math = Arithmetic(network, shape.zeros.field)
    odd_syndromes = network.words("syndromes", shape.rounds, shape.m)
    shifted = network.words("shifted", shape.rounds - 1, shape.m)
    (idle,) = network.input("idle", 1)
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
            network, name, source, masks, idle, shifted_cell, effort=EFFORT
        )
    return network
