from random import Random

import pytest

from blockcoder.hdl.planning.logic.formula import nodes
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import TARGETS


def sums(network, inputs):
    """For each node, the inputs that it adds up."""
    found = {literal >> 1: 1 << place for place, literal in enumerate(inputs)} | {0: 0}
    for index, node in enumerate(network.nodes):
        if node.formula is not None:
            assert node.formula[0] == "^" and len(nodes(node.formula)) <= network.target.arity
            found[index] = 0
            for source in nodes(node.formula):
                found[index] ^= found[source]
    return found


@pytest.mark.parametrize("seed", range(12))
def test_random_matrices_keep_their_sums_and_their_depth(seed):
    random, target = Random(seed), list(TARGETS.values())[seed % 4]
    width = random.randint(1, 30)
    masks = [random.getrandbits(width) for _ in range(random.randint(1, 20))] + [0, 1]
    network = Network(target)
    inputs = network.input("x", width)
    network.outputs["y"] = results = multiply(network, "y", inputs, masks + masks[:1])
    found = sums(network, inputs)
    assert [found[literal >> 1] for literal in results] == masks + masks[:1]
    heaviest = max(mask.bit_count() for mask in masks)
    assert target.arity ** (network.depth - 1 - (target.arity == 2)) < heaviest


def test_a_common_sum_is_made_once():
    network = Network(TARGETS["lut4"])
    network.outputs["y"] = multiply(network, "y", network.input("x", 7), [0x1F, 0x2F, 0x4F])
    assert network.size == 4
