"""From an expression to the array or number that it writes out.

It takes lists, names of constants, arithmetic on whole numbers, transposes, and the calls of
`calls.py`. Anything else is refused, so no part of an expression is ever passed over.
"""

import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from blockcoder.readers.literals.arrays import Array, Quoted, Value, computed
from blockcoder.readers.literals.brackets import Brackets, Group, Token
from blockcoder.readers.literals.calls import (
    BINARY_FIELD,
    TYPE_METHOD,
    Argument,
    apply_call,
    modulo_two,
)
from blockcoder.readers.literals.entries import (
    in_order_of,
    matlab_rows,
    plain_bits,
    without_keyword,
)
from blockcoder.readers.shared.comments import blanked
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import refusal_at
from blockcoder.support.errors import Refusal

# Gives the value of a name, or None.
Lookup = Callable[[str], Value | None]

# From the operators that bind least to those that bind most.
_PRECEDENCE = (("|",), ("&",), ("<<",), ("+", "-"), ("*", "%"), ("**",))
_ARITHMETIC = {
    "|": operator.or_,
    "<<": operator.lshift,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "**": operator.pow,
}
_MAX_EXPONENT = 200
_MAX_TOKENS = 600  # in one entry; a pair of brackets is one token
_ONE = re.compile(rf"Z\(2\)|One\({BINARY_FIELD}\)|1")  # GAP multiplies by it to enter GF(2)
_NAME = re.compile(r"[^\W\d]\w*(?:(?:\.|::)\w+)*")
_NUMBER = re.compile(r"\d|'[\dbodhsBODHS]|[xXbB]\"")
_CONSTANTS = ("true", "false", "True", "False", "None", "...")
# Types before a list or a number, in C, C++, Java and Rust. They say nothing of the entries.
_TYPE = re.compile(
    r"""
      \bnew\ \w+(?:\s*\[\w*,?\w*\])+
    | (?<!\w)\((?:const\ )?(?:u?int\w*|byte|char|bool)\) | \bU?INT\d+_C(?=\()
    | \b(?:\w+::)*(?:vector|(?:to_)?array|bitset|static_cast|Matrix|Mat_?)<[^{}]*?>(?=\s*[({])
    | \b(?:vec|array)! | `
    """,
    re.VERBOSE,
)


class Part(NamedTuple):
    """An array that is written out inside an expression, with its keyword or key if it has one."""

    name: str
    line: int
    array: Array
    start: int
    end: int


class Expression:
    """One expression. `language` is "c", "python", "matlab", "magma" or "other"."""

    def __init__(self, text: str, line: int, language: str, lookup: Lookup | None = None) -> None:
        if language not in ("python", "matlab") and re.search("[A-Za-z`]", text):
            text = _TYPE.sub(blanked, text)
        self.text = text
        self._brackets = Brackets(text, line)
        self._line = line
        self._language = language
        self._lookup = lookup

    def value(self) -> Value:
        try:
            return self._value(self._tokens(self._brackets.root))
        except RecursionError:
            raise refusal_at(self._line, "this is nested too deeply. Write a plain list.") from None

    def parts(self) -> Iterator[Part]:
        """The arrays inside an expression that has no value as a whole."""
        self._lookup = _numbers_only(self._lookup)
        return self._parts(self._tokens(self._brackets.root))

    def _parts(self, tokens: list[Token]) -> Iterator[Part]:
        for token in tokens:
            if token.group is None:
                continue
            if token.text == "[]" and (part := self._part("", [token])):
                yield part
                continue
            for row in self._rows(token):
                for element in row:
                    name, element = without_keyword(element)
                    if part := self._part("" if name == "data" else name, element):
                        yield part
                    else:
                        yield from self._parts(element)

    def _part(self, name: str, tokens: list[Token]) -> Part | None:
        array = self._value_or_none(tokens)
        if not isinstance(array, Array):
            return None
        return Part(name, self._line_of(tokens), array, tokens[0].start, tokens[-1].end)

    def _tokens(self, group: Group) -> list[Token]:
        return [token for token in self._brackets.tokens(group) if token.text != "\n"]

    def _line_of(self, tokens: list[Token]) -> int:
        return self._brackets.line(tokens[0].start) if tokens else self._line

    def _refusal(self, tokens: list[Token]) -> Refusal:
        return computed(self._line_of(tokens), self._brackets.source(tokens))

    def _value_or_none(self, tokens: list[Token]) -> Value | None:
        try:
            return self._value(tokens)
        except Refusal:
            return None

    def _array(self, tokens: list[Token]) -> Array:
        value = self._value(tokens)
        if isinstance(value, str):
            raise self._refusal(tokens)
        return value

    def _value(self, tokens: list[Token]) -> Value:
        """What the tokens stand for, all of them together."""
        if len(tokens) > _MAX_TOKENS:
            raise self._refusal(tokens)
        texts = [token.text for token in tokens]
        if self._language == "matlab":
            texts = ["**" if text == "^" else text for text in texts]
        for signs in _PRECEDENCE:  # the last operator that binds least is applied last
            for place in range(len(tokens) - 2, 0, -1):
                if texts[place] in signs:
                    return self._operation(tokens, place, texts[place])
        match texts:
            case ["()" | "[]" | "{}"]:
                return self._list(tokens[0])
            case ["'" | "&", "{}" | "[]"]:  # SystemVerilog's '{…} and Rust's &[…]
                return self._list(tokens[1])
            case ["-", number] if number[0].isdigit():
                return f"-{number}"
            case [_, *_, "'" | ".'"]:
                return self._array(tokens[:-1]).with_transpose()
            case [_, *_, ".", "T"]:
                return self._array(tokens[:-2]).with_transpose()
            case [_, "()", "!", _, *_]:  # Magma's KMatrixSpace(…) ! […]
                return self._made_by(tokens[:2], [self._argument(tokens[3:])])
            case [_, *_, "()"]:
                return self._call(tokens)
        return self._word(tokens)

    def _word(self, tokens: list[Token]) -> Value:
        """A number, a string or the value of a name."""
        text = self._brackets.source(tokens)
        if len(tokens) == 1 and text.startswith('"'):
            return Quoted(text[1:-1])
        if len(tokens) == 1 and _NUMBER.match(text):
            return self._number(text.replace(" ", ""))
        if self._lookup and _NAME.fullmatch(text):
            value = self._lookup(text.replace("::", "."))
            if value is not None:
                return value
        if text in _CONSTANTS:
            return text
        raise self._refusal(tokens)

    def _number(self, text: str) -> str:
        if self._language == "c" and re.fullmatch(r"0[0-7]*[2-7][0-7]*", text):
            return f"0o{text}"
        if re.match(r"0[xXbB]|\d+'\d", text):
            return text.replace("'", "")  # C++ groups digits so
        return text

    def _operation(self, tokens: list[Token], place: int, sign: str) -> Value:
        """The result of the operator at `place`. Only a 1 or a modulus of 2 may meet an array."""
        before, after = tokens[:place], tokens[place + 1 :]
        for factor, other in ((before, after), (after, before)):
            if sign == "*" and _ONE.fullmatch(self._brackets.source(factor)):
                return self._value(other)
        left = self._value(before)
        right = self._value(after)
        if isinstance(left, Array) and (sign, right) in (("%", "2"), ("&", "1")):
            return modulo_two(left, self._line_of(tokens))
        first, second = _whole_number(left), _whole_number(right)
        if first is None or second is None or sign not in _ARITHMETIC:
            raise self._refusal(tokens)
        is_huge = sign in ("<<", "**") and second >= _MAX_EXPONENT
        if is_huge or first.bit_length() > _MAX_EXPONENT:
            raise self._refusal(tokens)
        return hex(_ARITHMETIC[sign](first, second))

    def _call(self, tokens: list[Token]) -> Array:
        line = self._line_of(tokens)
        callee = self._brackets.source(tokens[:-1])
        arguments = [self._argument(element) for element in self._elements(tokens[-1])]
        match [token.text for token in tokens]:
            case [*_, "()", "()"]:
                return self._made_by(tokens[:-1], arguments)
            case ["np" | "numpy", ".", _, "()"]:
                pass
            case [_, *_, ".", "view", "()"] if any(argument.value for argument in arguments):
                raise computed(line, ".view(")  # PyTorch's, which gives another shape
            case [_, *_, ".", method, "()"] if TYPE_METHOD.fullmatch(method):
                return self._array(tokens[:-3])
            case [_, *_, ".", "t" | "transpose", "()"] if not arguments:
                return self._array(tokens[:-3]).with_transpose()
            case [_, *_, ".", "reshape", "()"]:
                arguments.insert(0, Argument("", "", self._array(tokens[:-3])))
                callee = "numpy.reshape"
        if not _NAME.fullmatch(callee):
            raise computed(line, f"{callee}(")
        return apply_call(callee, arguments, line, self._language)

    def _made_by(self, maker: list[Token], arguments: list[Argument]) -> Array:
        """`MatrixSpace(GF(2), 4, 7)([…])` or `GF(2)([…])`."""
        name = self._brackets.source(maker[:-1]).rpartition(".")[2]
        if not re.fullmatch(r"[KR]?MatrixSpace|GF", name):
            raise self._refusal(maker)
        own = [self._argument(element) for element in self._elements(maker[-1])]
        callee = "mod" if name == "GF" else "matrix"
        return apply_call(callee, own + arguments, self._line_of(maker), self._language)

    def _argument(self, tokens: list[Token]) -> Argument:
        keyword, tokens = without_keyword(tokens)
        return Argument(keyword, self._brackets.source(tokens), self._value_or_none(tokens))

    def _elements(self, token: Token) -> list[list[Token]]:
        """What stands between the commas in a pair of brackets."""
        assert token.group is not None
        elements: list[list[Token]] = [[]]
        for inner in self._tokens(token.group):
            if inner.text == ",":
                elements.append([])
            else:
                elements[-1].append(inner)
        return elements if elements[-1] else elements[:-1]

    def _rows(self, token: Token) -> list[list[list[Token]]]:
        """The elements of each row. Only MATLAB's square brackets hold more rows than one."""
        assert token.group is not None
        if self._language == "matlab" and token.text == "[]":
            return matlab_rows(self._brackets.tokens(token.group))
        return [self._elements(token)]

    def _list(self, token: Token) -> Value:
        """The entries of a pair of brackets, or the one value in plain parentheses."""
        assert token.group is not None
        is_matlab = self._language == "matlab"
        if token.text == "{}" and self._language in ("python", "matlab"):
            raise self._refusal([token])  # a set, a dict or a cell array
        if is_matlab and token.text == "[]":
            return self._matlab_matrix(token)
        inside = self._brackets.inside(token.group)
        line = self._line_of([token])
        if "," in inside and re.fullmatch(r"(?:\s*+[01]\s*+(?:,|\Z))++\s*", inside):
            return plain_bits(inside, line)  # the quick way, for large matrices
        elements = self._elements(token)
        places = []
        array = Array()
        for element in elements:
            place, element = self._without_index(element)
            if place is not None:
                places.append(place)
            value = self._value(element)
            if token.text == "()" and len(elements) == 1 and not inside.rstrip().endswith(","):
                return value
            if isinstance(value, Array) and not value.is_as_written:
                raise self._refusal(element)
            array.add([value], self._line_of(element))
        return in_order_of(places, array, line) if places else array

    def _without_index(self, tokens: list[Token]) -> tuple[int | None, list[Token]]:
        """The place and the value in C's `[2] = …`, SystemVerilog's `2: …` and VHDL's `2 => …`."""
        if len(tokens) > 2 and tokens[1].text in ("=", ":", "=>"):
            index = self._brackets.source(tokens[:1]).strip("[ ]")
            if self._language not in ("python", "matlab") and re.fullmatch("[0-9]{1,6}", index):
                return int(index), tokens[2:]
        return None, tokens

    def _matlab_matrix(self, token: Token) -> Array:
        """MATLAB's brackets join what stands in them, side by side and row under row."""
        assert token.group is not None
        inside = self._brackets.inside(token.group)
        line = self._line_of([token])
        rows = Array()
        if re.fullmatch(r"[01\s,;]*", inside) and not re.search("[01][01]", inside):
            for match in re.finditer(r"[01][^;\n]*", inside):  # the quick way
                row_line = self._brackets.line(token.start + 1 + match.start())
                rows.add([plain_bits(match[0], row_line)], row_line)
        else:
            for elements in self._rows(token):
                self._add_matlab_row(rows, elements)
        if len(rows) != 1 or isinstance(rows[0], str):
            return rows
        row = Array(rows[0], [line] * len(rows[0]))
        row.is_row = line == self._brackets.line(token.end - 1)
        return row

    def _add_matlab_row(self, rows: Array, elements: list[list[Token]]) -> None:
        """Append the row that the elements make, or the rows of a lone matrix."""
        row = Array()
        for element in elements:
            value = self._value(element)
            line = self._line_of(element)
            if isinstance(value, str):
                row.add([value], line)
            elif value.is_as_written and value.is_flat:
                row.add(value, line)
            elif value.is_as_written and len(elements) == 1:
                rows.add(value, line)
            else:
                raise computed(line, "[…]")
        if row:
            rows.add([row], row.lines[0])


def _numbers_only(lookup: Lookup | None) -> Lookup:
    """A lookup that knows no arrays, so that only those written out are found."""

    def number_named(name: str) -> Value | None:
        value = lookup(name) if lookup else None
        return value if isinstance(value, str) else None

    return number_named


def _whole_number(value: Value) -> int | None:
    return None if isinstance(value, Array | Quoted) else integer(value)
