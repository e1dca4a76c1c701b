"""Judge the source code around a literal. It may name, type and shape it, and nothing more."""

import re
from math import isqrt
from typing import NamedTuple

from blockcoder.readers.shared.results import check_shape, quote, refusal_at
from blockcoder.support.errors import Refusal

_ASSIGNMENT = r"(?::=|<-|<=|<<|(?<![=<>!])=(?!=)|:)"
_KEEPERS = re.compile(
    r"(?:\w+(?:\.|::))*(?:|(?:as|nd|sd)?(?:array|matrix|mat)(?:of)?|\w*tensor|constant|dataframe|gf2?"
    r"|u?int\d*|logical|double|single|sparse|bool(?:ean)?|bit(?:array|matrix)|(?:cs[rc]|coo)_\w+"
    r"|rbind|vstack|vcat|mod|reshape|list(?:of)?|seq|vec!|arr2|array!|immutablematrix|ms"
    r"|(?:linear|block)code|generatormatcode|checkmatcode|from_generator|from_parity_check|of"
    r"|print|disp|display|vector|tuple|full|rem|bytes|bytearray|matrix_gf2)(?:<.*>)?",
    re.IGNORECASE,
)
_FIELD = r"(?:GF|FiniteField|GaloisField|Integers|IntegerModRing|Zmod)\( ?2 ?\)"
_HARMLESS_ARGUMENTS = re.compile(
    rf"{_FIELD}|(?:dtype|device|ring|base_ring|sparse|copy|label|(?:generator|check)_matrix|data)\s*=\s*"
    r"""(?:[\w.]+(?:\( ?2 ?\))?|"[^"]*"|'[^']*')?|order ?= ?(?:["']C["']|2\b)|\b(?:F2?|K|ZZ)\b"""
    r"|\b(?:np\.|numpy\.)?(?:u?int\d*|bool_?)\b|\bbyrow ?= ?\w+"
)
_HARMLESS_HEAD = re.compile(r"(?:new [\w\[\], ]+|[\s'\"&`$]|\(\w+\)|\w+\.|matrix|Z\(2\) ?\*)*")
_HARMLESS_TAIL = re.compile(
    r"\s*(?:\.(?:astype|view|to)\([^()]*\)|\.(?:copy|tolist)\(\)|\.reshape\([-\d\s,()]*\)"
    rf"|\* ?(?:Z\(2\)|One\({_FIELD}\)|1\b)|_\{{[^{{}}]*\}}|\(?\\?p?mod ?\{{?2\}}?\)?"
    r"|\(\d+ ?[,x×] ?\d+\)|\(\d+(?:\.\d+)?\)\s*$|\\in\b.*)"
)
_TRANSPOSE = re.compile(
    r"\s*(?:\.?'|\.T\b|\.t(?:ranspose)?\(\)|\^\{?\s*(?:[Tt]|\\top|\\intercal)\}?)"
)
WAY_OUT = "Nothing in a file is evaluated: save the finished matrix, with every entry written out."


class Call(NamedTuple):
    """A pair of brackets around the literal, with what else stands in them."""

    name: str
    bracket: str
    before: str
    after: str


class Statement(NamedTuple):
    line: int
    head: str
    calls: list[Call]
    tail: str
    is_r_vector: bool

    @property
    def name(self) -> str:
        keywords = (name_of(call.before) for call in self.calls)
        return next((name for name in keywords if name not in ("", "data")), name_of(self.head))


class Shape(NamedTuple):
    """A stated size. Zero stands for a side that is left to the data."""

    rows: int
    columns: int
    by_column: bool = False

    def fold(self, bits: str, line: int) -> list[str]:
        rows = self.rows or len(bits) // self.columns
        columns = self.columns or len(bits) // self.rows
        if rows * columns != len(bits):
            raise refusal_at(line, f"{len(bits)} entries do not fill {self}. Is a part missing?")
        check_shape(rows, columns)
        if self.by_column:
            return [bits[row::rows] for row in range(rows)]
        return [bits[start : start + columns] for start in range(0, len(bits), columns)]

    def check(self, rows: int, width: int, line: int) -> None:
        if self.rows not in (0, rows) or self.columns not in (0, width):
            raise refusal_at(
                line, f"{rows} rows of {width} are not {self}. Correct one or the other."
            )

    def __str__(self) -> str:
        return f"the stated {self.rows or 'any'} by {self.columns or 'any'}"


def may_be_flat(bits: str) -> bool:
    """Whether one list of bits could as well be the rows of a matrix, end to end."""
    count = len(bits)
    return "0" in bits and count > 7 and any(count % r == 0 for r in range(2, isqrt(count - 1) + 1))


def name_of(head: str) -> str:
    """The name that the text assigns to, if it does.

    >>> name_of("static const int G[4][7] = "), name_of('"H": '), name_of("let h: [u8; 3] =")
    ('G', 'H', 'h')
    """
    head = re.sub(r"\[([GH])\]", r"\1", head[-200:])
    head = re.sub(r"\[[^][]*\]|\([^()]*\)", "", re.sub(r"\[[^][]*\]", "", head))
    head = re.sub(r"(?<=\w)\s*:\s*[^=:,;]+(?=:?=)", "", head.rpartition(";")[2])
    names = re.findall(rf"([^\W\d][\w^{{}}\\]*'?)\"?\s*{_ASSIGNMENT}", head)
    if not names:
        return ""
    name = next((name for name in names if name in ("G", "H")), names[-1])
    return str(name.rstrip("'") if f"'{name}" in head else name)


def shape_of(statement: Statement, is_transposed: bool = False) -> Shape | None:
    """The size that the statement gives its literal. Refuses any statement that computes."""
    line, head, calls, tail, _ = statement
    space = re.search(r"MatrixSpace\(.*, ?(\d{1,9}), ?(\d{1,9})\) ?!?\s*$", head)
    value = re.split(_ASSIGNMENT, head)[-1]
    is_assigned = value != head
    if not space:
        is_plain = _HARMLESS_HEAD.fullmatch(value)
        if not is_plain and (is_assigned or re.search(r"(?:[-+*@~!/^]|\bnot)\s*$", value)):
            raise computed(line, value)
    if re.search(r"[-+*/^|&@]=\s*$", head):
        raise computed(line, head)
    rest = tail
    while match := _HARMLESS_TAIL.match(rest):
        rest = rest[match.end() :]
    if mark := _TRANSPOSE.match(rest):
        if not is_transposed:
            raise refusal_at(line, f"{quote(rest, 20)} transposes the matrix. Add --transpose.")
        rest = rest[mark.end() :]
    if re.match(r"\s*(?:\.\S|[-+*/@^&|<>=![(\\⊗⊕\d])", rest):
        raise computed(line, rest)
    stated = [shape for call in calls if (shape := call_shape(call, statement))]
    if reshape := re.search(r"\.reshape\(([^)]*)", tail):
        stated.append(_two_sides(re.findall(r"-?\d{1,9}", reshape[1]), line))
    if sides := space or re.search(r"(?<![\]])\[(\d{1,9})(?:\] ?\[|, ?| ?\* ?)(\d{1,9})\]", head):
        stated.append(_two_sides(list(sides.groups()), line))
    if len(set(stated)) > 1:
        raise refusal_at(line, f"the matrix is given two shapes. {WAY_OUT}")
    return stated[0] if stated else None


def computed(line: int, text: str) -> Refusal:
    return refusal_at(line, f"{quote(text, 40)} makes this an expression. {WAY_OUT}")


def _two_sides(numbers: list[str], line: int) -> Shape:
    sides = [max(int(number), 0) for number in numbers]
    if len(sides) != 2 or not any(sides):
        raise refusal_at(line, f"the shape is not rows and columns. {WAY_OUT}")
    return Shape(*sides[:2])  # type: ignore[arg-type]


def call_shape(call: Call, statement: Statement) -> Shape | None:
    line = statement.line
    others = f"{call.before} {call.after}"
    if call.bracket != "(":
        if ".." in others:
            raise refusal_at(line, "dots stand for rows that were left out. Write them all.")
        if re.sub(r"^\s*\d+ *=>|[\s,;]", "", others):
            raise computed(line, others.strip(" ,;\n"))
    if not _KEEPERS.fullmatch(call.name):
        raise computed(line, call.name + call.bracket)
    if call.bracket != "(":
        return None
    if call.name.lower().endswith("matcode"):
        others = re.sub(r'"[^"]*"', "", others)
    plain = _HARMLESS_ARGUMENTS.sub("", others)
    keywords = dict(re.findall(r"\bn(row|col)s? ?= ?(\d{1,9})", plain))
    plain = re.sub(r"\bn(?:row|col)s? ?= ?\d+|\bshape ?=", "", plain)
    if not re.fullmatch(r"(?:[\s,()]|-1\b|\d{1,9}\b)*", plain):
        raise computed(line, plain.strip(" ,\n"))
    numbers = re.findall(r"-?\d+", plain)
    name = call.name.lower()
    if name in ("mod", "np.mod", "rem", "gf"):
        if numbers not in ([], ["1" if name == "gf" else "2"]):
            raise computed(line, f"{call.name}({others})")
        return None
    if not numbers and not keywords:
        return None
    if "matrix" not in name and "reshape" not in name and "shape" not in others:
        raise computed(line, others.strip(" ,\n"))
    if len(numbers) == 1 and not keywords:
        # One number counts rows in Sage and R, and columns in Magma.
        is_magma = call.name == "Matrix" and ":=" in statement.head
        if not is_magma and call.name != "matrix":
            raise refusal_at(line, f"{numbers[0]} may count rows or columns. State both.")
        keywords = {"col" if is_magma else "row": numbers.pop()}
    shape = _two_sides(numbers or [keywords.get("row", "0"), keywords.get("col", "0")], line)
    by_row = re.search(r"byrow ?= ?T", others)
    # R, MATLAB, Julia and Fortran fill by column.
    return shape._replace(
        by_column=call.name == "reshape" or (statement.is_r_vector and not by_row)
    )
