"""Correcting one error: a bit is flipped when the syndrome equals its column of H."""

from functools import partial

from blockcoder.hdl.planning.decoders.flags import exact_flags, fast_flags
from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.decoders.predecode import predecoders
from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.code import Code


def _cost(code: Code) -> int | None:
    return 2 * code.n if code.t == 1 and not code.patterns else None


def corrects_by_parity(code: Code) -> bool:
    """Whether odd parity and three syndrome bits find an error in fewer gates than predecoding."""
    weights = {column.bit_count() for column in code.wiring.error_syndromes}
    return code.symbol_bits == 1 and weights <= {1, 3} and code.d == 4 and _cost(code) is not None


def _guarded(job: Job, odd: int, network: Network) -> list[list[int]]:
    """Given that the error is single, a column is known by its ones and very few zeros."""
    columns, half = job.code.wiring.error_syndromes, (job.code.r + 1) // 2
    matches = []
    for column in (columns[bit] for bit in job.wanted):
        rows = list(ones(column))
        for rival in columns:
            if rival != column and all((rival ^ column) >> row & 1 == 0 for row in rows):
                rows.append(next(ones(rival ^ column)))
        sides: list[list[int]] = [[], []]
        for row in sorted(rows):
            sides[row < half].append(job.syndrome[row] ^ (~column >> row & 1))
        few, many = sorted(sides, key=len)
        few = few or [many.pop()]
        terms = [network.gather("match", "&", side, 1) for side in ([*few, odd], many)]
        matches.append(terms[0] + terms[1])
    return matches


def _build(job: Job) -> Correction:
    network, code = job.network, job.code
    columns = code.wiring.error_syndromes
    fast = fast_flags(job) if job.fast_flags else None
    builders = predecoders(network.target, job.syndrome, [columns[bit] for bit in job.wanted])
    if fast and job.odd is not None:
        builders.append(partial(_guarded, job, job.odd))
    matches = network.smallest(builders)
    bits = []
    for bit, terms in zip(job.wanted, matches, strict=True):
        flip = all_of(*network.gather("flip", "&", terms, network.target.arity - 1))
        bits.append(network.cell(f"fixed{bit}", xor(job.word[bit], flip)))
    return Correction(bits, *(fast or exact_flags(job, columns)))


SINGLE = Method("matching the syndrome to a column of H", _cost, _build)
