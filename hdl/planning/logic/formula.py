"""Small Boolean formulas.

A literal is a node of a network, or its inverse. It is an int: twice the node's number, plus 1 if
inverted. Node 0 is the constant 0, so the literals 0 and 1 are false and true.

A formula is a literal, or a tuple of an operator (`^`, `&` or `|`) and its operands. Only literals
are inverted. An XNOR is an XOR with true as its last operand.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, overload

Formula: TypeAlias = int | tuple[Any, ...]

FALSE = 0
TRUE = 1


def literal_of(node: int) -> int:
    """The literal for a node's value, not inverted."""
    return 2 * node


def node_of(literal: int) -> int:
    return literal >> 1


def is_inverted(literal: int) -> bool:
    return (literal & 1) == 1


def negated(literal: int) -> int:
    return literal ^ 1


def bit_of(number: int, place: int) -> int:
    """One bit of a number, which is also the literal for that constant."""
    return (number >> place) & 1


def plus_constant(literals: Sequence[int], constant: int) -> list[int]:
    """The literals, lowest first, XORed with the bits of a number."""
    return [literal ^ bit_of(constant, place) for place, literal in enumerate(literals)]


def equal_to(literals: Sequence[int], value: int) -> list[int]:
    """Literals that are all true exactly when these, lowest first, spell the value."""
    return plus_constant(literals, ~value)


def xor(*operands: Formula) -> Formula:
    """The sum, with constants and inversions gathered and equal operands cancelled.

    >>> xor(2, 5, 2, 6)
    ('^', 4, 6, 1)
    """
    inverted = False
    kept: dict[Formula, None] = {}
    for operand in operands:
        if isinstance(operand, int) and is_inverted(operand):
            inverted = not inverted
            operand = negated(operand)
        if operand in kept:
            del kept[operand]
        elif operand != FALSE:
            kept[operand] = None
    if len(kept) <= 1:
        only = next(iter(kept), FALSE)
        return invert(only) if inverted else only
    return ("^", *kept, TRUE) if inverted else ("^", *kept)


def _and_or(operator: str, neutral: int, operands: tuple[Formula, ...]) -> Formula:
    """An AND or an OR, simplified. `neutral` is the constant that makes no difference to it."""
    deciding = negated(neutral)
    kept = dict.fromkeys(operand for operand in operands if operand != neutral)
    for operand in kept:
        if operand == deciding or (isinstance(operand, int) and negated(operand) in kept):
            return deciding
    if len(kept) <= 1:
        return next(iter(kept), neutral)
    return (operator, *kept)


def all_of(*operands: Formula) -> Formula:
    return _and_or("&", TRUE, operands)


def any_of(*operands: Formula) -> Formula:
    return _and_or("|", FALSE, operands)


def mux(select: Formula, if_one: Formula, if_zero: Formula) -> Formula:
    """`if_one` where `select` is 1, and else `if_zero`."""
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


@overload
def invert(formula: int) -> int: ...
@overload
def invert(formula: Formula) -> Formula: ...
def invert(formula: Formula) -> Formula:
    """NOT of a formula, pushed down to its literals by De Morgan's laws."""
    if isinstance(formula, int):
        return negated(formula)
    operator, *operands = formula
    if operator == "^":
        return xor(*operands, TRUE)
    return ("|" if operator == "&" else "&", *map(invert, operands))


def nodes(formula: Formula) -> list[int]:
    """The nodes that a formula reads, each once, in order of appearance."""
    if isinstance(formula, int):
        return [node_of(formula)] if formula > TRUE else []
    found: list[int] = []
    for operand in formula[1:]:
        if not isinstance(operand, int):
            found += nodes(operand)
        elif operand > TRUE:
            # `node_of`, written out in this innermost loop.
            found.append(operand >> 1)
    return list(dict.fromkeys(found))


def flattened(formula: Formula) -> Formula:
    """The formula without the brackets that only group one operator.

    >>> flattened(("^", 2, ("^", 4, ("&", 6, 8))))
    ('^', 2, 4, ('&', 6, 8))
    """
    if isinstance(formula, int):
        return formula
    operator = formula[0]
    operands: list[Formula] = []
    for operand in map(flattened, formula[1:]):
        if not isinstance(operand, int) and operand[0] == operator:
            operands += operand[1:]
        else:
            operands.append(operand)
    return BUILDERS[operator](*operands)


def substitute(formula: Formula, replace: Callable[[int], Formula]) -> Formula:
    """The formula with `replace(node)` in place of each node."""
    if not isinstance(formula, int):
        return BUILDERS[formula[0]](*[substitute(operand, replace) for operand in formula[1:]])
    if formula <= TRUE:
        return formula
    replacement = replace(node_of(formula))
    return invert(replacement) if is_inverted(formula) else replacement


def from_truth_table(table: int, literals: list[int]) -> Formula:
    """The function whose value is bit i of `table` when the literals, lowest first, spell i.

    This is Shannon's expansion: the top literal chooses between the two halves of the table.
    """
    if not literals:
        return bit_of(table, 0)
    *rest, top = literals
    half = 1 << len(rest)
    all_ones = (1 << half) - 1
    low = table & all_ones
    high = (table >> half) & all_ones
    if high == low ^ all_ones:
        return xor(top, from_truth_table(low, rest))
    return mux(top, from_truth_table(high, rest), from_truth_table(low, rest))
