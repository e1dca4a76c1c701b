"""Terms as VHDL. One bit is a `std_logic`, and more are a `std_logic_vector`.

A term is an expression, as a tree. `Term` in netlist/terms.py lists the operators.
"""

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.terms import COMPARISONS, LOGICAL, REDUCTIONS, Term
from blockcoder.hdl.output.vhdl.names import Names

WORDS = {"&": "and", "|": "or", "^": "xor"}
ARITHMETIC = ("+", "-", "*", "neg", "<<", "u>>")
NAMED = ("signal", "select", "word", "lane")
LARGEST_INTEGER = 2**31 - 1


def _mux_function(kind: str) -> str:
    return f"""\
function mux(sel : std_logic; when_1, when_0 : {kind}) return {kind} is
begin
  if sel = '1' then return when_1; else return when_0; end if;
end function;"""


def _reduction_function(word: str) -> str:
    """The VHDL function that joins all bits of a vector by `word`: "and", "or" or "xor"."""
    neutral = "1" if word == "and" else "0"
    return f"""\
function {word}_all(vec : std_logic_vector) return std_logic is
  variable acc : std_logic := '{neutral}';
begin
  for i in vec'range loop acc := acc {word} vec(i); end loop;
  return acc;
end function;"""


# VHDL-93 has none of these inside an expression.
FUNCTIONS = {
    "mux of bits": _mux_function("std_logic"),
    "mux of vectors": _mux_function("std_logic_vector"),
    "to_logic": """\
function to_logic(holds : boolean) return std_logic is
begin
  if holds then return '1'; else return '0'; end if;
end function;""",
    **{f"{word}_all": _reduction_function(word) for word in WORDS.values()},
}


def type_of(width: int) -> str:
    return f"std_logic_vector({width - 1} downto 0)" if width > 1 else "std_logic"


def _literal(value: int, width: int) -> tuple[str, bool]:
    """A constant's text, and whether it needs no parentheses."""
    # In VHDL-93, hex holds only whole digits. These top bits must be written in binary.
    top_bits = width % 4
    if width == 1:
        return f"'{value}'", True
    if width < 8 or (top_bits and width < 16):
        return f'"{value:0{width}b}"', True
    if not value and width > 16:
        return _copies("'0'", width), True
    top, rest = divmod(value, 1 << (width - top_bits))
    digits = f'x"{rest:0{width // 4}X}"'
    if top_bits:
        return f'"{top:0{top_bits}b}" & {digits}', False
    return digits, True


def _copies(bit: str, count: int) -> str:
    """A vector of copies of one bit. In a port map, its range must be that of the port."""
    return f"({count - 1} downto 0 => {bit})"


def _on_one_bit(term: Term) -> Term:
    """Arithmetic whose result is one bit, as gates."""
    if term.operator == "neg":
        return term.operands[0]
    left, right = term.operands
    if term.operator in ("<<", "u>>"):
        return terms.binary("&", left, terms.invert(Term("r|", 1, (right,))))
    return terms.binary("&" if term.operator == "*" else "^", left, right)


class Spelling:
    """The expressions of one architecture. `functions` gathers those that it must declare."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.functions: set[str] = set()

    def value(self, term: Term) -> str:
        """The term as a `std_logic` or a `std_logic_vector`."""
        return self._spelled(term)[0]

    def assigned(self, term: Term) -> str:
        """The term as the whole right side of an assignment, whose target gives the width."""
        if term.width > 1 and term == terms.constant(0, term.width):
            return "(others => '0')"
        if terms.is_repetition(term) and term.operands[0].width == 1:
            return f"(others => {self.value(term.operands[0])})"
        return self.value(term)

    def concurrent(self, term: Term) -> str:
        """The term as the right side of an assignment outside a process, which may use `when`."""
        if term.operator == "?":
            condition, chosen, rest = term.operands
            test = self.condition(condition)
            return f"{self.assigned(chosen)} when {test} else {self.concurrent(rest)}"
        if term.operator in COMPARISONS:
            return f"'1' when {self.condition(term)} else '0'"
        return self.assigned(term)

    def condition(self, term: Term) -> str:
        """A one-bit term as a boolean."""
        operator, operands = term.operator, term.operands
        if operator == "const":
            return "true" if term.number else "false"
        if operator in LOGICAL:
            parts = []
            for operand in operands:
                part = self.condition(operand)
                parts.append(f"({part})" if operand.operator in LOGICAL else part)
            return f" {WORDS[operator]} ".join(parts)
        if operator in ("==", "!="):
            left, right = operands
            sign = "=" if operator == "==" else "/="
            return f"{self._typed(left)} {sign} {self._operand(right)}"
        if operator in COMPARISONS:
            return self._infix(operator[1:], term, "signed" if operator[0] == "s" else "unsigned")
        if operator == "~" and operands[0].operator in (*LOGICAL, *COMPARISONS):
            return f"not ({self.condition(operands[0])})"
        if operator == "~":
            return f"{self._operand(operands[0])} = '0'"
        return f"{self._operand(term)} = '1'"

    def _operand(self, term: Term) -> str:
        """The term, in parentheses if an operator beside it needs them."""
        text, is_enclosed = self._spelled(term)
        return text if is_enclosed else f"({text})"

    def _typed(self, term: Term) -> str:
        """The term with its type stated, for a place where nothing around it settles that."""
        if term.operator in NAMED or (term.width > 1 and term.operator in ARITHMETIC):
            return self.value(term)
        kind = "std_logic_vector" if term.width > 1 else "std_logic"
        return f"{kind}'({self.value(term)})"

    def _call(self, function: str, *arguments: str) -> str:
        """A call of one of the `FUNCTIONS`, whose name is the first word of its key."""
        self.functions.add(function)
        return f"{function.split()[0]}({', '.join(arguments)})"

    def _spelled(self, term: Term) -> tuple[str, bool]:
        """The term's text, and whether it can be an operand without parentheses."""
        operator, operands = term.operator, term.operands
        if operator in NAMED:
            return self._named(term), True
        if operator == "const":
            return _literal(term.number, term.width)
        if operator in LOGICAL:
            return f" {WORDS[operator]} ".join(map(self._operand, operands)), False
        if operator == "~":
            inner = self._operand(operands[0])
            return (f"not ({inner})" if inner.startswith("not ") else f"not {inner}"), True
        if terms.is_repetition(term) and operands[0].width == 1:
            return _copies(self.value(operands[0]), term.width), True
        if operator == "cat":
            return " & ".join(map(self._operand, reversed(operands))), False
        if operator == "?":
            function = "mux of vectors" if term.width > 1 else "mux of bits"
            return self._call(function, *map(self.value, operands)), True
        if operator in REDUCTIONS:
            return self._reduced(WORDS[operator[1]], operands[0])
        if operator in COMPARISONS:
            return self._call("to_logic", self.condition(term)), True
        if term.width == 1:
            return self._spelled(_on_one_bit(term))
        return f"std_logic_vector({self._number(term)})", True

    def _named(self, term: Term) -> str:
        """A signal or a row of an array, or some bits of one."""
        text = self.names[term.name]
        if term.operands:
            text += f"(to_integer({self._number(term.operands[0])}))"
        if term.operator in ("signal", "word"):
            return text
        if term.width == 1:
            return f"{text}({term.number})"
        return f"{text}({term.number + term.width - 1} downto {term.number})"

    def _reduced(self, word: str, term: Term) -> tuple[str, bool]:
        """The AND, OR or XOR of all the term's bits, in the form that `_spelled` returns."""
        parts = term.operands[::-1] if term.operator == "cat" else (term,)
        texts = (
            self._call(f"{word}_all", self.value(part)) if part.width > 1 else self._operand(part)
            for part in parts
        )
        return f" {word} ".join(texts), len(parts) == 1

    def _infix(self, sign: str, term: Term, kind: str = "unsigned") -> str:
        """The two operands as numbers of this kind, with the sign between them."""
        left, right = term.operands
        if right.operator == "const" and right.number <= LARGEST_INTEGER and kind == "unsigned":
            return f"{self._number(left)} {sign} {right.number}"
        second = self._number(right, kind)
        if right.operator in ("+", "-", "neg"):
            second = f"({second})"
        return f"{self._number(left, kind)} {sign} {second}"

    def _number(self, term: Term, kind: str = "unsigned") -> str:
        """The term as an `unsigned` or a `signed` of the same width."""
        operator, operands = term.operator, term.operands
        if term.width == 1:
            return f"{kind}'(0 => {self.value(term)})"
        if kind == "unsigned":
            if operator in ("+", "-"):
                return self._infix(operator, term)
            if operator == "neg":
                return f"0 - ({self._number(operands[0])})"
            if operator == "*":
                left, right = map(self._number, operands)
                return f"resize(({left}) * ({right}), {term.width})"
            if operator in ("<<", "u>>"):
                side = "left" if operator == "<<" else "right"
                value, amount = operands
                return f"shift_{side}({self._number(value)}, to_integer({self._number(amount)}))"
        parts = operands if operator == "cat" else (term,)
        if all(part.width == 1 or part.operator == "const" for part in parts):
            return f"{kind}'({self.value(term)})"
        is_zero_extended = len(parts) == 2 and parts[1] == terms.constant(0, parts[1].width)
        if kind == "unsigned" and is_zero_extended:
            return f"resize({self._number(parts[0])}, {term.width})"
        return f"{kind}({self._typed(term)})"
