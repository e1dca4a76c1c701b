"""The arithmetic of erasures: the locations of the marked symbols."""

from functools import lru_cache, partial

from blockcoder.hdl.planning.logic.galois import Arithmetic
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import EFFORT
from blockcoder.model.algebra.gf2 import row_masks


def _power(shape: Shape, exponent: int) -> int:
    """A power of b as a list holds it. Syndromes in reverse need the inverse of each location."""
    return shape.zeros.power(-exponent if shape.reverses_syndromes else exponent)


def first_location(shape: Shape) -> int:
    """The location in the entry of a word's first beat: that of the last place that it covers."""
    return _power(shape, shape.centre - (shape.marks_an_entry - 1))


def plan_location_step(shape: Shape, target: Target, name: str, places: int) -> Network:
    """The output `name` is the location that lies so many places after `location`."""
    network = Network(target)
    network.docs[f"{name}_bit"] = f"Single bits of {name}."
    math = Arithmetic(network, shape.zeros.field)
    masks = math.map_masks(partial(math.field.mul, _power(shape, -places)))
    location = network.input("location", shape.m)
    network.outputs[name] = multiply(network, f"{name}_bit", location, masks, effort=EFFORT)
    return network


@lru_cache(maxsize=2)
def plan_marked_location(shape: Shape, target: Target) -> Network:
    """`marked_location` is that of an entry's place at which `mark` has its single 1."""
    network = Network(target)
    network.docs["mark_factor"] = "The marked place's location, divided by that of its entry."
    math = Arithmetic(network, shape.zeros.field)
    location = network.input("location", shape.m)
    mark = network.input("mark", shape.marks_an_entry)
    factors = [_power(shape, distance) for distance in reversed(range(len(mark)))]
    factor = multiply(network, "mark_factor", mark, row_masks(factors, shape.m), effort=EFFORT)
    network.outputs["marked_location"] = math.product(
        "location_product", location, factor, meaning="An entry's location times a mark's factor"
    )
    return network
