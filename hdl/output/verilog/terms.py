"""Pieces of Verilog expression text. Operands always have exactly the width of their use."""

from collections.abc import Sequence
from typing import NamedTuple


class Term(NamedTuple):
    """An expression, with its outermost operator; that is empty if it needs no parentheses."""

    text: str
    operator: str = ""

    @property
    def operand(self) -> str:
        return self.text if self.operator in ("", "~") else f"({self.text})"


def constant(value: int, width: int) -> Term:
    if width == 1:
        return Term(f"1'b{value}")
    return Term(f"{width}'d{value}" if value < 1024 else f"{width}'h{value:x}")


TRUE, FALSE = constant(1, 1), constant(0, 1)


def concatenate(terms: Sequence[Term]) -> Term:
    """The terms side by side, given lowest first."""
    if len(terms) == 1:
        return terms[0]
    if len(set(terms)) == 1:
        return Term(f"{{{len(terms)}{{{terms[0].text}}}}}")
    return Term("{" + ", ".join(term.text for term in reversed(terms)) + "}")


def invert(term: Term) -> Term:
    if term.operator == "~":
        return Term(term.text[1:])
    return {TRUE: FALSE, FALSE: TRUE}.get(term) or Term(f"~{term.operand}", "~")


def reduction(operator: str, term: Term) -> Term:
    return Term(operator + (f"({term.text})" if term.operator else term.text), "reduce")


def binary(operator: str, left: Term, right: Term) -> Term:
    if (operator, right) in (("&", TRUE), ("|", FALSE)):
        return left
    chains = left.operator == operator and operator in ("&", "|", "^")
    return Term(f"{left.text if chains else left.operand} {operator} {right.operand}", operator)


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
    rest = otherwise.text if otherwise.operator == "?" else otherwise.operand
    return Term(f"{condition.operand} ? {chosen.operand} : {rest}", "?")
