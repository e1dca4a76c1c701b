"""Expressions. Operands always have exactly the width of their use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

LOGICAL = ("&", "|", "^")
REDUCTIONS = ("r&", "r|", "r^")
COMPARISONS = ("==", "!=", "u<", "u>", "u<=", "u>=", "s<", "s>", "s<=", "s>=")
_DE_MORGAN = {"&": "|", "|": "&", "r&": "r|", "r|": "r&"}
_OPPOSITE_TEST = {"==": "!=", "!=": "=="}


class Term(NamedTuple):
    """One node of an expression.

    `operator` is one of Amaranth's (where `r` marks a reduction, `u` unsigned and `s` signed), or:

    - `neg`: the negative of its operand;
    - `?`: the second operand if the first is 1, else the third;
    - `cat`: its operands side by side, the first lowest;
    - `const`: the value `number`;
    - `signal`: all of the signal `name`;
    - `select`: the bits of that signal from bit `number` up;
    - `word`: the row of the array `name` that its operand addresses;
    - `lane`: the bits of that row from bit `number` up.
    """

    operator: str
    width: int
    operands: tuple[Term, ...] = ()
    name: str = ""
    number: int = 0


def constant(value: int, width: int) -> Term:
    return Term("const", width, number=value)


TRUE = constant(1, 1)
FALSE = constant(0, 1)


def select(name: str, width: int, low: int, high: int) -> Term:
    """Bits `low` up to, and without, `high` of a signal of this width."""
    return Term("signal" if high - low == width else "select", high - low, (), name, low)


def word(name: str, width: int, address: Term, low: int, high: int) -> Term:
    """Bits `low` up to, and without, `high` of one row of an array of this width."""
    return Term("word" if high - low == width else "lane", high - low, (address,), name, low)


def concatenate(terms: Sequence[Term]) -> Term:
    """The terms side by side, given lowest first."""
    if len(terms) == 1:
        return terms[0]
    return Term("cat", sum(term.width for term in terms), tuple(terms))


def is_repetition(term: Term) -> bool:
    """Whether the term is copies of one operand, side by side."""
    return term.operator == "cat" and all(other == term.operands[0] for other in term.operands)


def invert(term: Term) -> Term:
    """NOT of the term, written with few NOTs: `~(~a & ~b)` becomes `a | b`."""
    if term.operator == "~":
        return term.operands[0]
    if term.operator == "const" and term.width == 1:
        return constant(1 - term.number, 1)
    if term.operator in _OPPOSITE_TEST:
        return term._replace(operator=_OPPOSITE_TEST[term.operator])
    inverse = Term("~", term.width, (term,))
    if term.operator not in _DE_MORGAN or not _count_nots(term):
        return inverse
    rewritten = _by_de_morgan(term)
    saved = _count_nots(inverse) - _count_nots(rewritten)
    is_double_negation = any(operand.operator == "~" for operand in term.operands)
    if saved > 0 or (saved == 0 and is_double_negation):
        return rewritten
    return inverse


def _by_de_morgan(term: Term) -> Term:
    """NOT of an AND as the OR of its inverted operands, and the other way round."""
    operator = _DE_MORGAN[term.operator]
    if operator in REDUCTIONS:
        (vector,) = term.operands
        parts = vector.operands if vector.operator == "cat" else [vector]
        return Term(operator, 1, (concatenate([invert(part) for part in parts]),))
    result = invert(term.operands[0])
    for operand in term.operands[1:]:
        result = binary(operator, result, invert(operand))
    return result


def _count_nots(term: Term) -> int:
    inside = sum(_count_nots(operand) for operand in term.operands)
    return inside + 1 if term.operator == "~" else inside


def binary(operator: str, left: Term, right: Term) -> Term:
    """`left` and `right` under an operator. `(a & b) & c` becomes one AND of three."""
    if (operator, right) in (("&", TRUE), ("|", FALSE)):
        return left
    if operator in COMPARISONS:
        return Term(operator, 1, (left, right))
    if operator in LOGICAL and left.operator == operator:
        return Term(operator, left.width, (*left.operands, right))
    return Term(operator, left.width, (left, right))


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
