"""The two flags as functions of the syndrome."""

from collections.abc import Collection, Sequence

from blockcoder.hdl.planning.decoders.method import Job
from blockcoder.hdl.planning.logic.formula import FALSE, all_of, any_of, invert, xor
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import WIDEST_TABLE, Recogniser, table_builders
from blockcoder.model.algebra.gf2 import Span, ones, parity


def exact_flags(job: Job, correctable: Collection[int]) -> list[int]:
    """`corrected` for these syndromes, and `uncorrectable` for all others but zero."""
    syndrome, r = job.syndrome, job.code.r

    def by_set(network: Network) -> list[int]:
        recogniser = Recogniser(network)
        corrected, clean = (
            recogniser.member(syndrome, correctable),
            recogniser.member(syndrome, [0]),
        )
        if len(correctable) == (1 << r) - 1:
            return [corrected, FALSE]
        return [corrected, network.cell("unknown", all_of(clean ^ 1, corrected ^ 1))]

    builders = [by_set]
    if r <= WIDEST_TABLE:
        table = [0] + [2] * ((1 << r) - 1)
        for value in correctable:
            table[value] = 1
        builders += table_builders(syndrome, table, 2)  # type: ignore[arg-type]
    return job.network.smallest(builders)


def fast_flags(job: Job) -> list[int] | None:
    """Flags for one corrected error that hold up to d − 2 errors, where that saves logic.

    None if the code needs the exact ones, as it does to flag the stuck words of an offset.
    """
    code, network = job.code, job.network
    stuck = [code.decode(word) for word in (0, (1 << code.n) - 1)] if code.wiring.offset else []
    flagged = [result.syndrome for result in stuck if result.uncorrectable]
    if code.d == 3 and not flagged:
        return [Recogniser(network).member(job.syndrome, [0]) ^ 1, FALSE]
    # The syndrome bits, if there are any, whose sum is the parity of the whole word.
    mask = Span(code.wiring.syndrome_masks).express((1 << code.n) - 1)
    if code.d != 4 or mask is None or any(parity(mask & syndrome) for syndrome in flagged):
        return None
    counted = [job.syndrome[bit] for bit in ones(mask)]
    others = [literal for literal in job.syndrome if literal not in counted]
    return _by_parity(job, counted, others)


def _by_parity(job: Job, counted: Sequence[int], others: Sequence[int]) -> list[int]:
    network = job.network
    arity = network.target.arity
    # If all bits but one are zero, that one makes the parity odd: the test for zero can skip it.
    if arity > 2 and not others:
        parities, anys, raw = list[int](), [], list(counted)
        while len(raw) > 1 and 2 * len(parities) + len(raw) > arity:
            group, raw = raw[:arity], raw[arity:]
            parities.append(network.cell("parity", xor(*group)))
            anys.append(network.cell("nonzero", any_of(*group)))
        if 2 * len(parities) + len(raw) <= arity:
            odd = xor(*parities, *raw)
            double = all_of(invert(odd), any_of(*anys, *raw[1:]))
            return [network.cell("odd", odd), network.cell("double", double)]
        counted, tested = [*parities, *raw], anys
    else:
        tested = [*others, *counted[1:]]
    is_odd = network.tree("odd", "^", counted) if job.odd is None else job.odd
    nonzero = network.gather("nonzero", "|", tested, arity - 1)
    return [is_odd, network.cell("double", all_of(is_odd ^ 1, any_of(*nonzero)))]
