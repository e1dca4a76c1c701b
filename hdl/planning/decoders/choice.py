"""Choosing the cheapest way to decode a code.

A parallel decoder takes the whole word at once. A method's cost is an estimate of its gates.
"""

from functools import lru_cache

from blockcoder.hdl.planning.decoders.bch import BCH
from blockcoder.hdl.planning.decoders.detect import DETECT
from blockcoder.hdl.planning.decoders.method import Method
from blockcoder.hdl.planning.decoders.single import SINGLE
from blockcoder.hdl.planning.decoders.subspaces import SUBSPACES
from blockcoder.hdl.planning.decoders.symbol import SYMBOL
from blockcoder.hdl.planning.decoders.table import TABLE
from blockcoder.hdl.planning.decoders.trapping import TRAPPING
from blockcoder.hdl.planning.division import division_of
from blockcoder.hdl.planning.framing import Framing
from blockcoder.model.code import Code
from blockcoder.model.forms import is_reed_solomon
from blockcoder.model.limits import MAX_LENGTH, fits_matrices
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural

METHODS = (DETECT, SINGLE, TABLE, BCH, TRAPPING)


def _methods_for(code: Code) -> tuple[Method, ...]:
    if is_reed_solomon(code.form):
        return (DETECT, SYMBOL)
    if code.symbol_bits > 1:
        return (DETECT, SUBSPACES, TABLE)
    return METHODS


@lru_cache(maxsize=8)
def _cheapest(code: Code) -> Method | None:
    """The method with the least cost, the first of equals, or None if none can do the code.

    For an interleaved code it is that of one word.
    """
    if code.depth > 1:
        return _cheapest(code.component) if code.n <= MAX_LENGTH else None
    if code.burst or not fits_matrices(code.n, code.k):
        return None
    costs = {}
    for method in _methods_for(code):
        cost = method.cost(code)
        if cost is not None:
            costs[method] = cost
    return min(costs, key=costs.__getitem__, default=None)


def has_parallel_decoder(code: Code) -> bool:
    return _cheapest(code) is not None


def largest_buildable_t(code: Code) -> int:
    """The most errors, up to the code's own t, that a parallel decoder can be built to correct."""
    for t in range(code.t, 0, -1):
        if has_parallel_decoder(code.with_t(t)):
            return t
    return 0


def why_no_parallel_decoder(code: Code) -> str | None:
    if has_parallel_decoder(code):
        return None
    if code.depth > 1:
        return why_no_parallel_decoder(code.component) or (
            f"it would hold all {code.n} interleaved bits at once, and the limit is {MAX_LENGTH} "
            f"bits, or {plural(MAX_LENGTH // code.component.n, 'word')} of this code"
        )
    if code.burst:
        return f"only the sequential decoder corrects its bursts of up to {code.burst} bits"
    if not fits_matrices(code.n, code.k):
        return f"a decoder for all {code.n} bits at once is past the size limit"
    wanted = "these error patterns" if code.patterns else f"{code.t} errors"
    return (
        f"a parallel decoder that corrects {wanted} in this {code.size_text} code is past the size "
        f"limit; the most that can be built is t = {largest_buildable_t(code)}"
    )


def choose_method(code: Code) -> Method:
    method = _cheapest(code)
    if method is None:
        raise Refusal(f"There is no such decoder: {why_no_parallel_decoder(code)}.")
    return method


def checks_by_division(code: Code, framing: Framing | None) -> bool:
    """Whether a serial decoder only detects, beat by beat, in place of lining up a whole frame.

    For frames of many lengths that is far smaller.
    """
    if framing is None or framing.has_one_length or code.t or code.patterns:
        return False
    return division_of(code) is not None
