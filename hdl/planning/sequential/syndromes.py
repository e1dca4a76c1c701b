"""The step that adds a beat to the syndromes, which are also called power sums."""

from collections.abc import Sequence
from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import grouped_terms, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import row_masks

# The share of the usual effort for sharing XORs. A decoder has dozens of small matrices, and the
# search finds the best for each of them early.
EFFORT = 0.25


def offset_syndromes(shape: Shape) -> list[int]:
    """The syndromes of the code's offset, which every codeword has."""
    zeros = shape.zeros
    body_bits = zeros.length * shape.code.symbol_bits
    body = zeros.elements(int(shape.code.offset[:body_bits], 2))
    last_place = zeros.length - 1
    syndromes = []
    for exponent in shape.exponents:
        # As a polynomial, the body has its last symbol at the location 1.
        value = zeros.field.evaluate(body, zeros.power(exponent))
        scale = zeros.power(exponent * (shape.centre - last_place))
        syndromes.append(zeros.field.mul(value, scale))
    return syndromes


def _beat_images(shape: Shape, exponent: int) -> list[int]:
    """What each bit of a word's last beat, lowest first, adds to one syndrome."""
    zeros = shape.zeros
    first_place = (shape.beats - 1) * shape.lanes
    images = []
    for lane in reversed(range(shape.lanes)):
        factor = zeros.power(exponent * (shape.centre - first_place - lane))
        images += [zeros.field.mul(factor, unit) for unit in zeros.basis]
    return images


def _multiply_and_add(
    network: Network,
    name: str,
    element: Sequence[int],
    masks: Sequence[int],
    addends: Sequence[list[int]],
) -> list[int]:
    """Bit i is the XOR of the element's bits in `masks[i]`, and of the literals `addends[i]`."""
    literals = list(element)
    full_masks = []
    for mask, own_addends in zip(masks, addends, strict=True):
        for addend in own_addends:
            if addend not in literals:
                literals.append(addend)
            mask |= 1 << literals.index(addend)
        full_masks.append(mask)
    return multiply(network, name, literals, full_masks, effort=EFFORT)


@lru_cache(maxsize=2)
def plan_syndromes(shape: Shape, target: Target) -> Network:
    """Horner's rule: `syndromeJ_next` is `syndromeJ` times a constant, plus the `beat`'s share."""
    network = Network(target)
    network.docs["beat_sum"] = "XORs of the beat's bits, which all the syndromes share."
    network.docs["syndromeN_next"] = "Single bits of syndromeN_next."
    math = Arithmetic(network, shape.zeros.field)
    syndromes = [network.input(f"syndrome{exponent}", shape.m) for exponent in shape.exponents]
    beat = network.input("beat", shape.width)

    beat_masks = []
    for exponent in shape.exponents:
        beat_masks += row_masks(_beat_images(shape, exponent), shape.m)
    beat_sums = grouped_terms(network, "beat_sum", beat, beat_masks, others=shape.m // 3)

    for index, exponent in enumerate(shape.exponents):
        name = f"syndrome{exponent}_next"
        step = shape.zeros.power(exponent * shape.lanes)
        masks = math.map_masks(partial(math.field.mul, step))
        addends = beat_sums[index * shape.m : (index + 1) * shape.m]
        network.outputs[name] = _multiply_and_add(network, name, syndromes[index], masks, addends)
    return network
