"""The parallel encoder as a network."""

from functools import lru_cache

from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.logic.words import multiply_word
from blockcoder.model.code import Code


@lru_cache(maxsize=8)
def plan_encoder(code: Code, target: Target) -> Network:
    network = Network(target)
    network.docs["codeword"] = "One XOR tree for each check bit, by its number in the port."
    message = network.input("message", code.k)
    masks, offset = code.wiring.codeword_masks, code.wiring.offset
    network.outputs["codeword"] = multiply_word(network, "codeword", message, masks, offset)
    return network
