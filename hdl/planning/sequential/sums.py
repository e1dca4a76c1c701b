"""The step that adds a beat to the power sums."""

from collections.abc import Sequence
from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import grouped_terms, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import row_masks

# There are dozens of small matrices in a decoder, and each is solved early.
EFFORT = 0.25


def beat_images(shape: Shape, exponent: int) -> list[int]:
    """What each bit of a word's last beat, lowest first, adds to a power sum."""
    zeros, end = shape.zeros, shape.beats * shape.lanes
    places = range(end - 1, end - 1 - shape.lanes, -1)
    factors = (zeros.power(exponent * (shape.centre - place)) for place in places)
    return [zeros.field.mul(factor, unit) for factor in factors for unit in zeros.basis]


def offset_sums(shape: Shape) -> int:
    """The power sums of the offset, side by side."""
    zeros, size = shape.zeros, shape.zeros.length * shape.code.symbol_bits
    body = zeros.elements(int(shape.code.offset[:size], 2))
    values = (
        zeros.field.mul(
            zeros.field.evaluate(body, zeros.power(exponent)),
            zeros.power(exponent * (shape.centre + 1 - zeros.length)),
        )
        for exponent in shape.exponents
    )
    return sum(value << place * shape.m for place, value in enumerate(values))


def _with_terms(
    network: Network,
    name: str,
    state: Sequence[int],
    masks: Sequence[int],
    more: Sequence[list[int]],
) -> list[int]:
    shared = list(dict.fromkeys(term for terms in more for term in terms))
    added = (sum(1 << len(state) + shared.index(term) for term in terms) for terms in more)
    masks = [mask | extra for mask, extra in zip(masks, added, strict=True)]
    return multiply(network, name, [*state, *shared], masks, effort=EFFORT)


@lru_cache(maxsize=2)
def plan_power_sums(shape: Shape, target: Target) -> Network:
    """Horner's rule, a beat at a time."""
    network, m = Network(target), shape.m
    network.docs.update(beat_sum="Sums of the beat's bits, which all the power sums share.")
    sums, beat = network.words("sums", shape.rounds, m), network.input("beat", shape.width)
    masks = [mask for e in shape.exponents for mask in row_masks(beat_images(shape, e), m)]
    terms = grouped_terms(network, "beat_sum", beat, masks, others=m // 3)
    math, following = Arithmetic(network, shape.zeros.field), []
    for place, (exponent, state) in enumerate(zip(shape.exponents, sums, strict=True)):
        step = math.map_masks(partial(math.field.mul, shape.zeros.power(exponent * shape.lanes)))
        following += _with_terms(
            network, f"sum{exponent}_next", state, step, terms[place * m :][:m]
        )
    network.outputs["following"] = following
    return network
