"""Terms as Verilog.

A term is an expression, as a tree. `Term` in netlist/terms.py lists the operators.
"""

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.terms import Term

# The kinds of term that never need parentheses.
_ENCLOSED = ("const", "signal", "select", "word", "lane", "cat")
_UNARY_SIGNS = {"~": "~", "neg": "-", "r&": "&", "r|": "|", "r^": "^"}
_LARGEST_DECIMAL = 1023


def literal(value: int, width: int) -> str:
    if width == 1:
        return f"1'b{value}"
    if value <= _LARGEST_DECIMAL:
        return f"{width}'d{value}"
    return f"{width}'h{value:x}"


def spelled(term: Term) -> str:
    operator, operands = term.operator, term.operands
    if operator in ("signal", "select"):
        return term.name + _bits(term)
    if operator == "const":
        return literal(term.number, term.width)
    if operator in ("word", "lane"):
        return f"{term.name}[{spelled(operands[0])}]{_bits(term)}"
    if terms.is_repetition(term):
        return "{" + str(len(operands)) + "{" + spelled(operands[0]) + "}}"
    if operator == "cat":
        return "{" + ", ".join(map(spelled, reversed(operands))) + "}"
    if operator == "?":
        condition, chosen, otherwise = operands
        rest = spelled(otherwise) if otherwise.operator == "?" else _operand(otherwise)
        return f"{_operand(condition)} ? {_operand(chosen)} : {rest}"
    if operator in _UNARY_SIGNS:
        inner = spelled(operands[0])
        if operands[0].operator not in _ENCLOSED:
            inner = f"({inner})"
        return _UNARY_SIGNS[operator] + inner
    if operator.startswith("s"):
        return f" {operator[1:]} ".join(f"$signed({spelled(side)})" for side in operands)
    return f" {operator.removeprefix('u')} ".join(map(_operand, operands))


def _bits(term: Term) -> str:
    """The brackets that select the term's bits of a signal or a row, unless it is all of that."""
    if term.operator in ("signal", "word"):
        return ""
    if term.width == 1:
        return f"[{term.number}]"
    return f"[{term.number + term.width - 1}:{term.number}]"


def _operand(term: Term) -> str:
    """The term, in parentheses if an operator beside it needs them."""
    if term.operator in _ENCLOSED or term.operator == "~":
        return spelled(term)
    return f"({spelled(term)})"
