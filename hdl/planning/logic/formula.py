"""Small Boolean formulas.

A literal is an int: twice a node's number, plus 1 if inverted. Node 0 is constant, so the
literals 0 and 1 are false and true. A formula is a literal, or a tuple of an operator
(`^`, `&` or `|`) and its operands. Only literals are inverted; an XNOR has the operand 1.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

Formula: TypeAlias = int | tuple[Any, ...]

FALSE, TRUE = 0, 1


def literal_of(node: int) -> int:
    """The literal for a node's value, not inverted."""
    return 2 * node


def node_of(literal: int) -> int:
    return literal >> 1


def is_inverted(literal: int) -> bool:
    return literal & 1 == 1


def xor(*operands: Formula) -> Formula:
    """The sum, with constants and inversions gathered and equal operands cancelled.

    >>> xor(2, 5, 2, 6)
    ('^', 4, 6, 1)
    """
    inverted = 0
    kept: dict[Formula, None] = {}
    for operand in operands:
        if isinstance(operand, int):
            inverted ^= operand & 1
            operand &= ~1
        if operand in kept:
            del kept[operand]
        elif operand != FALSE:
            kept[operand] = None
    if len(kept) <= 1:
        only = next(iter(kept), FALSE)
        return invert(only) if inverted else only
    return ("^", *kept, *[TRUE] * inverted)


def _lattice(operator: str, neutral: int, operands: tuple[Formula, ...]) -> Formula:
    kept = dict.fromkeys(operand for operand in operands if operand != neutral)
    if neutral ^ 1 in kept or any(isinstance(o, int) and o ^ 1 in kept for o in kept):
        return neutral ^ 1
    return (operator, *kept) if len(kept) > 1 else next(iter(kept), neutral)


def all_of(*operands: Formula) -> Formula:
    return _lattice("&", TRUE, operands)


def any_of(*operands: Formula) -> Formula:
    return _lattice("|", FALSE, operands)


def mux(select: Formula, if_one: Formula, if_zero: Formula) -> Formula:
    if if_one == if_zero:
        return if_one
    if if_one == invert(if_zero):
        return xor(select, if_zero)
    if if_one == TRUE:
        return any_of(select, if_zero)
    if if_zero == TRUE:
        return any_of(invert(select), if_one)
    return any_of(all_of(select, if_one), all_of(invert(select), if_zero))


BUILDERS: dict[str, Callable[..., Formula]] = {"^": xor, "&": all_of, "|": any_of}


def invert(formula: Formula) -> Formula:
    if isinstance(formula, int):
        return formula ^ 1
    operator, *operands = formula
    if operator == "^":
        return xor(*operands, TRUE)
    return ("|" if operator == "&" else "&", *map(invert, operands))


def nodes(formula: Formula) -> list[int]:
    """The nodes that a formula reads, each once, in order of appearance."""
    if isinstance(formula, int):
        return [formula >> 1] * (formula > TRUE)
    found: list[int] = []
    for operand in formula[1:]:
        if not isinstance(operand, int):
            found += nodes(operand)
        elif operand > TRUE:
            found.append(operand >> 1)
    return list(dict.fromkeys(found))


def flattened(formula: Formula) -> Formula:
    """With the brackets dropped that only group one operator.

    >>> flattened(("^", 2, ("^", 4, ("&", 6, 8))))
    ('^', 2, 4, ('&', 6, 8))
    """
    if isinstance(formula, int):
        return formula
    operands: list[Formula] = []
    for operand in map(flattened, formula[1:]):
        is_alike = not isinstance(operand, int) and operand[0] == formula[0]
        operands += operand[1:] if is_alike else [operand]  # type: ignore[index]
    return BUILDERS[formula[0]](*operands)


def substitute(formula: Formula, replace: Callable[[int], Formula]) -> Formula:
    """The formula with `replace(node)` in place of each node."""
    if not isinstance(formula, int):
        return BUILDERS[formula[0]](*(substitute(operand, replace) for operand in formula[1:]))
    if formula <= TRUE:
        return formula
    replacement = replace(formula >> 1)
    return invert(replacement) if formula & 1 else replacement


def from_truth_table(table: int, literals: list[int]) -> Formula:
    """The function whose value is bit i of `table` when the literals, lowest first, spell i."""
    if not literals:
        return table & 1
    half = 1 << len(literals) - 1
    low, high = table & (1 << half) - 1, table >> half & (1 << half) - 1
    rest = literals[:-1]
    if low ^ high == (1 << half) - 1:
        return xor(literals[-1], from_truth_table(low, rest))
    return mux(literals[-1], from_truth_table(high, rest), from_truth_table(low, rest))
