"""From a request (sizes, a distance, a family) to a code, or to the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

from blockcoder.model.analysis.bounds import why_impossible
from blockcoder.model.code import Code
from blockcoder.model.families import reed_solomon
from blockcoder.model.families.registry import FAMILIES, Family, bch_family
from blockcoder.model.limits import (
    LIMITS,
    MAX_CYCLIC_CHECK_BITS,
    MAX_CYCLIC_LENGTH,
    MAX_LENGTH_AT_ANY_RATE,
    check_size,
    fits_matrices,
)
from blockcoder.support.arguments import Bits, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.suggestions import look_up

__all__ = ["FAMILIES", "SUMMARIES", "Family", "choose", "families"]

Size = tuple[int, int]


@dataclass(frozen=True)
class _Range:
    """The codes that a request may be answered from."""

    families: tuple[Family, ...]
    name: str = ""
    extended: bool = False

    def _reaching(self, n: int, k: int) -> list[Family]:
        return [family for family in self.families if family.has_long_codes or fits_matrices(n, k)]

    def distance(self, n: int, k: int) -> int:
        d = max((family.distance(n, k) for family in self._reaching(n, k)), default=0)
        return 0 if self.extended and d % 2 else d

    def build(self, n: int, k: int) -> Code:
        """From the first family with the greatest distance whose code has no constant bit."""
        d = self.distance(n, k)
        for family in self._reaching(n, k):
            if family.distance(n, k) == d:
                code = family.build(n, k)
                if not fits_matrices(n, k) or reduce(or_, code.G.rows).bit_count() == n:
                    break
        return code

    def shortest(self, k: int, d: int) -> Size | None:
        longest = min(max(MAX_LENGTH_AT_ANY_RATE, k + MAX_CYCLIC_CHECK_BITS), MAX_CYCLIC_LENGTH)
        return self._first(((n, k) for n in range(k + max(d - 1, 1), longest + 1)), d)

    def widest(self, n: int, d: int) -> Size | None:
        fewest = 1 if n <= MAX_LENGTH_AT_ANY_RATE else n - MAX_CYCLIC_CHECK_BITS
        return self._first(((n, k) for k in range(n - max(d - 1, 1), fewest - 1, -1)), d)

    def _first(self, sizes: Iterator[Size], d: int) -> Size | None:
        return next((size for size in sizes if self.distance(*size) >= d), None)


SUMMARIES = {name: family.summary for name, family in FAMILIES.items()} | {
    "rs": reed_solomon.SUMMARY
}
_EVERY_FAMILY = _Range(tuple(FAMILIES.values()))


def families() -> dict[str, str]:
    """Every family that `choose` takes, with a line on what it is.

    >>> families()["repetition"]
    'n / k copies of the message'
    """
    return dict(SUMMARIES)


@checked
def choose(
    *,
    n: int | None = None,
    k: int | None = None,
    t: int | None = None,
    d: int | None = None,
    family: str | None = None,
    field_poly: Bits | None = None,
    extended: bool = False,
    symbol_bits: int | None = None,
    first_root: int | None = None,
    root_step: int | None = None,
) -> Code:
    """The code that a request asks for. `t` and `d` are the least that it must offer.

    With n and k it is the code of the greatest distance; with k alone the shortest; with n alone
    the one with the most message bits. n counts the parity bit that `extended` adds.
    In the family `rs`, which alone has the last three arguments, sizes count symbols.

    >>> choose(n=7, k=4), choose(k=12, t=3), choose(family="bch", n=15, t=2).k
    (<Code (7,4) Hamming>, <Code (23,12) Golay>, 7)
    """
    roots = {"symbol_bits": symbol_bits, "first_root": first_root, "root_step": root_step}
    if family is not None and look_up(family, SUMMARIES, "family") is reed_solomon.SUMMARY:
        if extended:
            raise Refusal("A Reed-Solomon code is not extended here. Add a check symbol instead.")
        n, k = _symbol_counts(n, k, _needed_distance(t, d))
        return reed_solomon.reed_solomon(n, k, field_poly=field_poly, basis=(), **roots)
    for name in (name for name, value in roots.items() if value is not None):
        raise Refusal(
            f"--{name.replace('_', '-')} belongs to a Reed-Solomon code. Add --family rs."
        )
    codes = _range(family, field_poly, extended)
    needed = _needed_distance(t, d)
    if n is None or k is None:
        n, k = _complete(codes, n, k, needed)
    check_size(n, k, cyclic=any(family.has_long_codes for family in codes.families))
    if codes.distance(n, k) < (needed or 1):
        raise Refusal(_why_not(codes, n, k, needed))
    return codes.build(n, k)


def _symbol_counts(n: int | None, k: int | None, needed: int | None) -> Size:
    """The size of a Reed-Solomon code, whose d is n − k + 1."""
    checks = None if needed is None else max(needed - 1, 1)
    if n is not None and k is not None:
        if checks and 0 < n - k < checks:
            raise Refusal(
                f"A ({n},{k}) code with {_goal(checks + 1)} cannot exist: d is at most n - k + 1. "
                f"It needs {checks} check symbols, as in ({k + checks},{k}) or ({n},{n - checks})."
            )
        return n, k
    if checks and k is not None:
        return k + checks, k
    if checks and n is not None:
        return n, n - checks
    raise Refusal("That does not settle the size of the code. Give --n N --k K, or --k K --t T.")


def _range(name: str | None, field_poly: int | None, extended: bool) -> _Range:
    family = None if name is None else look_up(name, FAMILIES, "family")
    if field_poly is not None and family is not FAMILIES["bch"]:
        raise Refusal("A field polynomial belongs to --family bch or rs. Add one, or drop it.")
    if extended and not (family and family.extensible):
        names = ", ".join(name for name, other in FAMILIES.items() if other.extensible)
        raise Refusal(
            f"--extended adds an overall parity bit in these families: {names}. "
            "Name one with --family, or ask for an even distance with --d."
        )
    if name is None or family is None:
        return _EVERY_FAMILY
    title = "extended " * extended + name.strip().lower()
    if field_poly is not None:
        return _Range((bch_family(field_poly),), f"{title} (with this field)", extended)
    return _Range((family,), title, extended)


def _needed_distance(t: int | None, d: int | None) -> int | None:
    if t is not None and t < 0:
        raise Refusal(f"t = {t}: the number of errors to correct cannot be negative.")
    if d is not None and d < 1:
        raise Refusal(f"d = {d}: a distance is at least 1.")
    if t is not None and d is not None and d <= 2 * t:
        raise Refusal(
            f"Correcting t = {t} errors needs d ≥ {2 * t + 1}, not d = {d}. Drop one of the two."
        )
    return d if d is not None or t is None else 2 * t + 1


def _complete(codes: _Range, n: int | None, k: int | None, needed: int | None) -> Size:
    """The size, where the request leaves n or k open."""
    family = codes.families[0] if codes.name else None
    if family and family.usual_k and k is None:
        if n is None:
            k = family.usual_k
        elif needed is None and codes.distance(n, family.usual_k) and n > family.usual_k:
            return n, family.usual_k
    usual = family.usual_d if family else None
    if usual and needed in (None, 1):
        needed = usual
    if needed is None or (n is None and k is None):
        forms = "--k K" if usual else "--n N --k K, --k K --t T or --k K --d D"
        raise Refusal(f"That does not settle the size of the code. Give {forms}.")
    if k is not None:
        check_size(k + 1, k, cyclic=True)
        size, given = codes.shortest(k, needed), f"k = {k}"
    else:
        assert n is not None
        check_size(max(n, 1), max(n - 1, 1), cyclic=True)
        size, given = codes.widest(n, needed), f"n = {n}"
    if size:
        return size
    if n is not None and needed > n:
        raise Refusal(f"A code with {given} and {_goal(needed)} cannot exist: d is at most n.")
    if not codes.name:
        raise Refusal(
            f"No construction known here reaches {_goal(needed)} with {given} within the size "
            f"limit: {LIMITS}. Split the data, or correct fewer errors."
        )
    raise Refusal(
        f"The {codes.name} family has no code with {given} and {_goal(needed)} within the size "
        "limit. Change the size, or drop --family to search all families."
    )


def _goal(d: int) -> str:
    return f"d ≥ {d}" + (f" (t = {d // 2})" if d % 2 and d > 1 else "")


def _why_not(codes: _Range, n: int, k: int, needed: int | None) -> str:
    wanted = f"({n},{k}) code" + (f" with {_goal(needed)}" if needed else "")
    reached = codes.distance(n, k)
    impossible = why_impossible(n, k, needed) if needed else None
    if impossible:
        lines = [f"A linear {wanted} cannot exist.", impossible]
    elif codes.name:
        lines = [f"The {codes.name} family has no {wanted}."]
        if reached:
            lines[0] += f" Its code of that size has d = {reached}."
        anywhere = _EVERY_FAMILY.distance(n, k)
        if anywhere >= (needed or 1):
            lines.append(f"Without --family, that size has d = {anywhere}.")
    elif not fits_matrices(n, k):
        lines = [f"Past the size limit of matrices there are only BCH codes, and no {wanted}."]
    else:
        lines = [
            f"No construction known here gives a {wanted}; the best has d = {reached}.",
            "One may exist: if you have its matrix, pass it with -G or -H.",
        ]
    goal = needed or codes.families[0].usual_d or 1
    offers = [size for size in (codes.widest(n, goal), codes.shortest(k, goal)) if size]
    if codes.name and not offers:
        offers = [s for s in (_EVERY_FAMILY.widest(n, goal), _EVERY_FAMILY.shortest(k, goal)) if s]
        codes = _EVERY_FAMILY
        lead = "Other families can build"
    else:
        lead = "Nearest that can be built:"
    if offers:
        named = (f"({size[0]},{size[1]}) with d = {codes.distance(*size)}" for size in offers)
        lines.append(f"{lead} {', or '.join(named)}.")
    else:
        lines.append("Ask for a smaller distance.")
    return "\n".join(lines)
