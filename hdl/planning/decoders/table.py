"""A syndrome table: each bit is flipped for the syndromes of the patterns that hold it.

`_build` adds the logic to `job.network`. Its signals are literals: ints that name a node of that
network, or its inverse. `job.wanted` has the numbers of the bits to correct, and `job.fixed(bit,
flip)` is that received bit XOR `flip`. `_cost` estimates the gates, and is None for a code that
this method cannot do.
"""

from blockcoder.hdl.planning.decoders.flags import exact_flags
from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.formula import any_of
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.code import Code

LARGEST_TABLE = 17_000


def _cost(code: Code) -> int | None:
    count = code.correctable_count
    return count * 2 * max(code.t, 2) if count <= LARGEST_TABLE else None


def _build(job: Job) -> Correction:
    table = dict(job.code.syndrome_table())
    # For each bit of the word, the syndromes that flip it.
    flips: list[list[int]] = [[] for _ in range(job.code.n)]
    for syndrome, error in table.items():
        for bit in ones(error):
            flips[bit].append(syndrome)
    recogniser = Recogniser(job.network)
    bits = []
    for bit in job.wanted:
        # Terms whose OR recognises those syndromes. The last cell needs a pin for the word's bit.
        terms = recogniser.terms(job.syndrome, flips[bit])
        flip = any_of(*recogniser.either(terms, job.network.target.arity - 1))
        bits.append(job.fixed(bit, flip))
    return Correction(bits, *exact_flags(job, table))


TABLE = Method("a syndrome table", _cost, _build)
