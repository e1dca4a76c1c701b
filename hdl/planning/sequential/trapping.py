"""The logic of error trapping, for bursts of up to L bits in a cyclic code with r check bits.

Let v be a remainder modulo the polynomial g. Its sequence has, as bit i, the top bit of v · x^i
modulo g. That is the output of an LFSR, so any r adjacent bits give all the others. The sequence
of v · x^j is the same one, j bits later.

A word's syndrome is scaled so that a burst that starts in place p makes the r − L bits from bit p
on all zero. Such a run of zeros is a trap. The L bits that follow it, times g, are the burst.
"""

from collections.abc import Sequence
from functools import lru_cache

from blockcoder.hdl.planning.division import Division
from blockcoder.hdl.planning.logic.counting import count_ones
from blockcoder.hdl.planning.logic.formula import all_of, negated, xor
from blockcoder.hdl.planning.logic.linear import grouped_terms, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.running_parity import divided
from blockcoder.hdl.planning.sequential.bursts import BurstShape
from blockcoder.model.algebra.gf2 import combine, row_masks
from blockcoder.model.code import Code

# In a matrix with more ones than this, a search for shared XORs would take too long.
MOST_ONES_SEARCHED = 5000
# The share of the usual effort for that search.
EFFORT = 0.5


def _taps(code: Code) -> int:
    """The polynomial without its highest term."""
    assert code.form.feedback is not None
    return code.form.feedback[0]


def sequence_masks(code: Code, start: int, count: int) -> list[int]:
    """Which of a sequence's bits 0 to r − 1 add up to each of `count` bits from `start` on.

    Bit i is the sum of those bits whose terms x^i modulo g has. `start` may be negative.
    """
    r, taps = code.r, _taps(code)
    mask = Division((taps,), (0,) * r).power(start)
    masks = []
    for _ in range(count):
        masks.append(mask)
        mask <<= 1
        if mask >> r:
            mask ^= (1 << r) | taps
    return masks


def sequence_of(code: Code, value: int, exponent: int) -> int:
    """Bits 0 to r − 1 of the sequence of a remainder times x^exponent."""
    top_bits = [mask >> (code.r - 1) for mask in sequence_masks(code, exponent, 2 * code.r - 1)]
    of_one = sum(bit << place for place, bit in enumerate(top_bits))
    return combine(value, [of_one >> power for power in range(code.r)]) % (1 << code.r)


def _scale(shape: BurstShape) -> int:
    """The power of x by which the remainder of the longest word's beats must be multiplied."""
    return shape.code.burst - shape.beats * shape.width


def offset_syndrome(shape: BurstShape, shift: int) -> int:
    """What the intake sums of the offset, if the last beat has `shift` more bits than usual.

    Where frames have many lengths, a CRC's start value is left to `start_sequence`.
    """
    code = shape.code
    offset = int(code.offset, 2)
    if shape.has_many_lengths and code.crc is not None:
        offset = code.crc.final_xor
    filling = shape.beats * shape.width - code.n - shift
    # With a shift past the end of the beat, the frame is an impossible one.
    remainder = divided(code, offset << max(filling, 0))
    return remainder if shape.aligns else sequence_of(code, remainder, _scale(shape))


def start_sequence(shape: BurstShape) -> int:
    """That of a CRC's start value, which is added to the first r bits of a frame of any length."""
    code = shape.code
    if code.crc is None or not shape.has_many_lengths:
        return 0
    return sequence_of(code, code.crc.start, code.burst - code.r)


def _sums(network: Network, name: str, literals: Sequence[int], masks: Sequence[int]) -> list[int]:
    """For each mask, the XOR of the literals that it selects."""
    if sum(mask.bit_count() for mask in masks) <= MOST_ONES_SEARCHED:
        return multiply(network, name, literals, masks, effort=EFFORT)
    rows = grouped_terms(network, f"{name}_shared", literals, masks, others=0)
    return [network.tree(f"{name}{bit}", "^", terms) for bit, terms in enumerate(rows)]


@lru_cache(maxsize=2)
def plan_scaled_syndrome(shape: BurstShape, target: Target) -> Network:
    """`following` is the sequence `syndrome` a beat later, plus the share of the `beat`."""
    code, width = shape.code, shape.width
    network = Network(target)
    network.docs["syndrome_bit"] = "Single bits of syndrome_next."
    syndrome = network.input("syndrome", code.r)
    beat = network.input("beat", width)
    shares = [sequence_of(code, 1, _scale(shape))]
    (last_mask,) = sequence_masks(code, code.r, 1)
    while len(shares) < width:
        newest = (shares[-1] & last_mask).bit_count() % 2
        shares.append((shares[-1] >> 1) | (newest << (code.r - 1)))
    of_both = zip(sequence_masks(code, width, code.r), row_masks(shares, code.r), strict=True)
    masks = [of_syndrome | (of_beat << code.r) for of_syndrome, of_beat in of_both]
    network.outputs["following"] = _sums(network, "syndrome_bit", [*syndrome, *beat], masks)
    return network


def plan_earlier_factor(shape: BurstShape, target: Target) -> Network:
    """`following` is the sequence `factor` a beat earlier."""
    network = Network(target)
    network.docs["factor_bit"] = "Single bits of factor_next."
    factor = network.input("factor", shape.m)
    masks = sequence_masks(shape.code, -shape.width, shape.m)
    network.outputs["following"] = _sums(network, "factor_bit", factor, masks)
    return network


@lru_cache(maxsize=2)
def plan_product_step(shape: BurstShape, target: Target) -> Network:
    """Horner's rule: `following` is `product` times x^D, plus `factor` times a `digit` of D."""
    r, size = shape.m, shape.digit_bits
    network = Network(target)
    network.docs["later_product"] = "The bits that follow the product in its sequence."
    network.docs["later_factor"] = "The bits that follow the factor in its sequence."
    network.docs["digit_terms"] = "Bits of the digit times bits of the factor's sequence."
    network.docs["product_bit"] = "Single bits of product_next."
    product = network.input("product", r)
    factor = network.input("factor", r)
    digit = network.input("digit", size)
    later = sequence_masks(shape.code, r, size)
    product = [*product, *_sums(network, "later_product", product, later)]
    factor = [*factor, *_sums(network, "later_factor", factor, later[:-1])]
    terms_a_cell = max(target.arity // 2, 1)
    network.outputs["following"] = []
    for bit in range(r):
        terms = [all_of(digit[power], factor[bit + power]) for power in range(size)]
        parts = [
            network.cell("digit_terms", xor(*terms[start : start + terms_a_cell]))
            for start in range(0, size, terms_a_cell)
        ]
        total = network.tree(f"product_bit{bit}", "^", [product[bit + size], *parts])
        network.outputs["following"].append(total)
    return network


@lru_cache(maxsize=2)
def plan_sequence_step(shape: BurstShape, target: Target) -> Network:
    """`later` has the bits that follow `sequence`, as many as a beat has."""
    network = Network(target)
    network.docs["later_bit"] = "Single bits of later_bits."
    sequence = network.input("sequence", shape.m)
    masks = sequence_masks(shape.code, shape.m, shape.width)
    network.outputs["later"] = _sums(network, "later_bit", sequence, masks)
    return network


def _sliding(
    network: Network, name: str, operator: str, bits: Sequence[int], length: int
) -> list[int]:
    """The AND or the OR of each `length` adjacent bits.

    Neighbouring results share what they have in common, and that is made of blocks which all share.
    """
    arity = max(network.target.arity, 4)

    def blocks(start: int, stop: int) -> list[int]:
        """Those that make up a range. Each is aligned to its size, a power of the arity."""
        parts = []
        while start < stop:
            size = 1
            while start % (size * arity) == 0 and start + size * arity <= stop:
                size *= arity
            parts.append(block(start, size))
            start += size
        return parts

    def block(start: int, size: int) -> int:
        if size == 1:
            return bits[start]
        parts = [block(part, size // arity) for part in range(start, start + size, size // arity)]
        return network.gather(f"{name}_block", operator, parts, 1, arity)[0]

    count = len(bits) - length + 1
    results = []
    for first in range(0, count, arity):
        starts = range(first, min(first + arity, count))
        shared = range(starts[-1], first + length) if length > arity else range(0)
        common = blocks(shared.start, shared.stop)
        common = network.gather(f"{name}_common", operator, common, 1, arity)
        for start in starts:
            own = [bits[bit] for bit in range(start, start + length) if bit not in shared]
            results.append(network.tree(f"{name}{start}", operator, [*common, *own], arity=arity))
    return results


@lru_cache(maxsize=2)
def plan_traps(shape: BurstShape, target: Target) -> Network:
    """From the `window` of the sequence that a beat needs, the `traps` and the `pattern`.

    Both have lane 0 at the top. In the L lanes from a trap on, the pattern is the burst.
    """
    code = shape.code
    zeros = code.r - code.burst
    network = Network(target)
    network.docs["zero_run"] = f"For each lane: the {zeros} bits of the window from it on are 0."
    network.docs["zero_run_block"] = "A block of the window's bits is 0."
    network.docs["zero_run_common"] = "The bits that several neighbouring runs share are 0."
    network.docs["pattern_bit"] = "For each lane: its error, if a trap covers it."
    window = network.input("window", zeros + shape.width)
    are_zero = [negated(bit) for bit in window[:-1]]
    network.outputs["traps"] = _sliding(network, "zero_run", "&", are_zero, zeros)[::-1]
    # Lower terms of g would only meet the trap's zeros.
    top_terms = ((1 << code.r) | _taps(code)) >> (zeros + 1)
    masks = [top_terms << (zeros + lane - code.burst + 1) for lane in range(shape.width)]
    network.outputs["pattern"] = _sums(network, "pattern_bit", window, masks)[::-1]
    return network


@lru_cache(maxsize=2)
def plan_burst(shape: BurstShape, target: Target) -> Network:
    """A beat's `errors`, their number, and whether it `has_trap`.

    `traps` has those of the beat, and above them those of the L − 1 places before.
    """
    length, width = shape.code.burst, shape.width
    network = Network(target)
    network.docs["covered"] = f"A lane, or one of the {length - 1} places before it, has a trap."
    network.docs["covered_block"] = "A block of places has a trap."
    network.docs["covered_common"] = "A trap covers several neighbouring lanes."
    network.docs["error"] = "For each lane: it is wrong."
    network.docs["folded"] = f"A lane is wrong, or one that is a multiple of {length} further on."
    network.docs["any_trap"] = "A trap covers a lane of this beat."
    traps = network.input("traps", length - 1 + width)[::-1]
    pattern = network.input("pattern", width)[::-1]
    covered = _sliding(network, "covered", "|", traps, length)
    errors = [
        network.cell(f"error{lane}", all_of(covered[lane], pattern[lane])) for lane in range(width)
    ]
    # A burst touches no two lanes that are a multiple of L apart, so those are counted as one.
    folded = [
        network.tree(f"folded{lane}", "|", errors[lane::length])
        for lane in range(min(length, width))
    ]
    network.outputs["errors"] = errors[::-1]
    network.outputs["root_count"] = count_ones(network, folded, shape.count_width)
    network.outputs["has_trap"] = [network.tree("any_trap", "|", covered[::-length])]
    return network
