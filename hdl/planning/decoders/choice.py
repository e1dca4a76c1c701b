"""Choosing the cheapest way to decode a code."""

from functools import lru_cache

from blockcoder.hdl.planning.decoders.bch import BCH
from blockcoder.hdl.planning.decoders.detect import DETECT
from blockcoder.hdl.planning.decoders.method import Method
from blockcoder.hdl.planning.decoders.single import SINGLE
from blockcoder.hdl.planning.decoders.table import TABLE
from blockcoder.hdl.planning.decoders.trapping import TRAPPING
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal

METHODS = (DETECT, SINGLE, TABLE, BCH, TRAPPING)


@lru_cache(maxsize=8)
def _cheapest(code: Code) -> Method | None:
    costs = [(cost, method) for method in METHODS if (cost := method.cost(code)) is not None]
    return min(costs, key=lambda pair: pair[0])[1] if costs else None


def largest_buildable_t(code: Code) -> int:
    """The most errors, up to the code's own t, that some decoder can be built to correct."""
    return next(t for t in range(code.t, -1, -1) if _cheapest(code.with_t(t)))


def choose_method(code: Code) -> Method:
    method = _cheapest(code)
    if method is None:
        wanted = "these error patterns" if code.patterns else f"{code.t} errors"
        raise Refusal(
            f"A decoder that corrects {wanted} in this ({code.n},{code.k}) code is past the size "
            f"limit. The most that can be built is t = {largest_buildable_t(code)} "
            "(--t, or Code.with_t)."
        )
    return method
