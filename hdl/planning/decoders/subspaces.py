"""Correcting one symbol of any code that is held as matrices.

The errors in one symbol of m bits have as their syndromes the sums of its m columns of H. In that
subspace, m bits of the syndrome, the pivots, settle the error, and so all the other bits too. The
symbol is the wrong one if those other bits are as the pivots predict.

`_build` adds the logic to `job.network`. Its signals are literals: ints that name a node of that
network, or its inverse. A mask selects the bits of the syndrome that are XORed into one result.
Symbols and bits are numbered as on the port, lowest first.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.formula import all_of, negated
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import cancel
from blockcoder.model.algebra.gf2 import Span, combine, row_masks
from blockcoder.model.code import Code

_DOCS = {
    "form": "XORs of syndrome bits: a bit of a symbol's error, or a syndrome bit that it predicts.",
    "agree": "Some bits of the syndrome are as an error in one symbol would make them.",
    "root": "The syndrome is zero, or that of an error in this one symbol.",
    "found": "The syndrome is zero, or that of an error in some one symbol.",
}


class Subspace(NamedTuple):
    """For an error in one symbol: masks for its bits, and for the predicted syndrome bits."""

    error_masks: list[int]
    predictions: dict[int, int]


def subspaces(code: Code, order: Sequence[int]) -> list[Subspace]:
    """That of each symbol. Its pivots are the first syndrome bits in this order that will do."""
    columns, size = code.wiring.error_syndromes, code.symbol_bits
    result = []
    for lowest in range(0, code.n, size):
        # For each bit of the syndrome, the bits of the symbol that sum to it.
        rows = row_masks(columns[lowest : lowest + size], code.r)
        span = Span()
        pivots = [bit for bit in order if span.add(rows[bit])]
        single_bits = [1 << bit for bit in order]
        error_masks = [combine(span.coordinates(1 << bit), single_bits) for bit in range(size)]
        others = [bit for bit in order if bit not in pivots]
        predictions = {bit: combine(rows[bit], error_masks) for bit in others}
        result.append(Subspace(error_masks, predictions))
    return result


def _cost(code: Code) -> int | None:
    """Below that of the table, which is larger even for symbols of two bits."""
    return 4 * code.n if code.t == 1 else None


def _pivot_orders(code: Code) -> Iterable[list[int]]:
    """The syndrome's bits, from each of a few starts. Symbols with equal pivots share logic."""
    bits = list(range(code.r))
    for start in islice(range(0, code.r, code.symbol_bits), 2):
        turned = bits[start:] + bits[:start]
        yield turned
        yield [code.r - 1 - bit for bit in turned]


def _with_pivots(job: Job, order: Sequence[int], network: Network) -> Correction:
    job = job._replace(network=network)
    size, syndrome = job.code.symbol_bits, job.syndrome
    symbols = subspaces(job.code, order)
    error_masks = {bit: symbols[bit // size].error_masks[bit % size] for bit in job.wanted}
    predictions = [mask for symbol in symbols for mask in symbol.predictions.values()]
    masks = list(dict.fromkeys([*error_masks.values(), *predictions]))
    forms = dict(zip(masks, multiply(network, "form", syndrome, masks), strict=True))

    fits = []
    for symbol in symbols:
        actual = [syndrome[bit] for bit in symbol.predictions]
        predicted = [forms[mask] for mask in symbol.predictions.values()]
        fits.append(cancel(network, [actual, predicted]))
    bits = []
    for bit in job.wanted:
        # The syndrome zero fits every symbol, but then the error is zero too.
        flip = all_of(fits[bit // size], forms[error_masks[bit]])
        if network.target.arity == 2:
            flip = network.cell("flip", flip)
        bits.append(job.fixed(bit, flip))
    found = network.tree("found", "|", fits)
    nonzero = network.tree("nonzero", "|", syndrome)
    return Correction(bits, network.cell("correctable", all_of(found, nonzero)), negated(found))


def _build(job: Job) -> Correction:
    job.network.docs.update(_DOCS)
    ways = [partial(_with_pivots, job, order) for order in _pivot_orders(job.code)]
    return job.network.smallest(ways)


SUBSPACES = Method("testing the syndrome against each symbol's columns of H", _cost, _build)
