"""Expressions. Operands always have exactly the width of their use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

LOGICAL = ("&", "|", "^")
REDUCTIONS = ("r&", "r|", "r^")
COMPARISONS = ("==", "!=", "u<", "u>", "u<=", "u>=", "s<", "s>", "s<=", "s>=")


class Term(NamedTuple):
    """`operator` is Amaranth's, or `neg`, `?`, `cat` (lowest operand first), or a leaf's kind.

    The leaves: a `const` has the value `number`. A `signal` is all of `name`, and a `select` its
    bits from `number` up. A `word` is a row of the array `name`, and a `lane` some bits of one.
    """

    operator: str
    width: int
    operands: tuple[Term, ...] = ()
    name: str = ""
    number: int = 0


def constant(value: int, width: int) -> Term:
    return Term("const", width, number=value)


TRUE, FALSE = constant(1, 1), constant(0, 1)


def select(name: str, width: int, low: int, high: int) -> Term:
    """Bits `low` up to, and without, `high` of a signal of this width."""
    return Term("signal" if high - low == width else "select", high - low, (), name, low)


def word(name: str, width: int, address: Term, low: int, high: int) -> Term:
    return Term("word" if high - low == width else "lane", high - low, (address,), name, low)


def concatenate(terms: Sequence[Term]) -> Term:
    """The terms side by side, given lowest first."""
    if len(terms) == 1:
        return terms[0]
    return Term("cat", sum(term.width for term in terms), tuple(terms))


def is_repetition(term: Term) -> bool:
    return term.operator == "cat" and all(other == term.operands[0] for other in term.operands)


def invert(term: Term) -> Term:
    if term.operator == "~":
        return term.operands[0]
    if term in (TRUE, FALSE):
        return constant(1 - term.number, 1)
    return Term("~", term.width, (term,))


def binary(operator: str, left: Term, right: Term) -> Term:
    if (operator, right) in (("&", TRUE), ("|", FALSE)):
        return left
    chain = left.operands if left.operator == operator and operator in LOGICAL else (left,)
    return Term(operator, 1 if operator in COMPARISONS else left.width, (*chain, right))


def join(operator: str, terms: Sequence[Term]) -> Term:
    """The AND or the OR of one-bit terms."""
    neutral = TRUE if operator == "&" else FALSE
    result = neutral
    for term in terms:
        if term != neutral:
            result = term if result == neutral else binary(operator, result, term)
    return result


def choice(condition: Term, chosen: Term, otherwise: Term) -> Term:
    if condition == TRUE:
        return chosen
    return Term("?", chosen.width, (condition, chosen, otherwise))
