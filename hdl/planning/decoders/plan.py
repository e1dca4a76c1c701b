"""The whole decoder as a network: syndrome, correction, and the message read back."""

from functools import lru_cache

from blockcoder.hdl.planning.decoders.choice import choose_method
from blockcoder.hdl.planning.decoders.method import Job
from blockcoder.hdl.planning.decoders.single import corrects_by_parity
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.logic.words import multiply_word
from blockcoder.model.algebra.gf2 import parity
from blockcoder.model.code import Code


@lru_cache(maxsize=8)
def plan_decoder(code: Code, target: Target, fast_flags: bool, with_codeword: bool) -> Network:
    wiring = code.wiring
    network = Network(target)
    network.docs.update(
        syndrome="One XOR tree for each row of H. syndrome0 is bit 0 of the port.",
        syndrome_shared="Sums that several syndrome bits share.",
        match="Terms that recognise a syndrome, or a part of one.",
        fixed="The received bits after correction, by their numbers in the port.",
    )
    received = network.input("received", code.n)
    word = [literal ^ (wiring.offset >> bit & 1) for bit, literal in enumerate(received)]
    masks, constant = list(wiring.syndrome_masks), code.syndrome(0)
    # Summed beside the syndrome, the parity comes sooner; but that maps poorly onto LUTs.
    if fast_flags and target.is_timed and corrects_by_parity(code):
        masks.append((1 << code.n) - 1)
        constant |= parity(wiring.offset) << code.r
    syndrome = multiply_word(network, "syndrome", received, masks, constant)
    odd = syndrome.pop() if len(syndrome) > code.r else None
    wanted = range(code.n) if with_codeword else wiring.information_bits
    job = Job(code, network, word, syndrome, wanted, fast_flags, odd)
    correction = choose_method(code).build(job)
    fixed = [0] * code.n
    for bit, literal in zip(wanted, correction.bits, strict=True):
        fixed[bit] = literal
    network.outputs = {
        "message": multiply(network, "message", fixed, wiring.message_masks),
        "syndrome": syndrome,
        "corrected": [correction.corrected],
        "uncorrectable": [correction.uncorrectable],
    }
    if code.correctable_count and all(mask.bit_count() == 1 for mask in wiring.message_masks):
        network.output_docs["message"] = "A received bit is flipped if the syndrome points to it."
    if with_codeword:
        offset = wiring.offset
        network.outputs["codeword"] = [lit ^ (offset >> bit & 1) for bit, lit in enumerate(fixed)]
    return network
