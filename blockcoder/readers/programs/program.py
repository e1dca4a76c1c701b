"""What a program defines, and the lines that change it, in any language."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from blockcoder.readers.literals.arrays import Array, Value, rows_in_string
from blockcoder.readers.literals.parser import Expression
from blockcoder.readers.literals.statements import PLACEHOLDER
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.preprocessor import Branch, truth
from blockcoder.readers.shared.results import check_pieces, quote, refusal_at
from blockcoder.support.errors import Refusal

Variable = tuple[int, str]  # its scope and its name
Scope = Callable[[str], Variable]  # which variable a name stands for at some place
ANY_SCOPE = -1

# A function from elsewhere is trusted to leave its argument alone only if its name says so.
READS_ONLY = re.compile(
    r"(?i)print|show|disp|plot|draw|spy|save|write|dump|put[sc]|log(?!ic)|debug|info|export|emit|send"
    r"|assert|check|test|verify|valid|compare|encod|decod|syndrome|simul|run|main|mul|dot"
    r"|rank|(?<!re)size|len|dist|weight|append|add$|push|free|^to_"
)
# What a matrix holds before its rows are assigned one by one.
_EMPTY = re.compile(
    r"(?s)(?:[\w.]*(?:zeros|empty|new )\b.*|null|[][{}0'\s]*|\[*(?:None|0)\]?(?: ?\*.*| for .*)?)"
)
_CONTROL = re.compile(
    r"(?:^|[;{}]|\bbegin|\bend)\s*[#`]?"
    r"(?:if|ifn?def|else|el(?:se?)?if|(?:par)?for|foreach|while|case[xz]?|otherwise|except|catch)\b"
)
_TEXT_KEPT = 300


@dataclass(eq=False)
class Definition:
    """A name that is given a value. `value` is None where that is no written-out array."""

    name: str
    line: int
    value: Array | None
    text: str = ""  # the start of the expression
    variable: Variable = (0, "")
    uses: set[Variable] = field(default_factory=set)
    copy_of: "Definition | None" = None
    # For an array inside a larger expression: the definition that it is part of. Its `text` is
    # then that expression, with a placeholder for the array.
    part_of: "Definition | None" = None
    problem: Refusal | None = None  # raised if this is the matrix that is taken
    sides: tuple[int, ...] = ()  # as declared; zero where unknown
    factors: tuple[int, ...] = ()  # of a flat array declared as [a * b]
    width: int = 0  # of an entry that is declared as a vector of bits
    is_constant: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return _EMPTY.fullmatch(self.text) is not None


class Program:
    """The definitions in a file, and the lines that change them."""

    def __init__(self, text: str, comments: dict[int, str], language: str) -> None:
        self.lines = text.split("\n")
        check_pieces(len(self.lines), "lines")
        self.comments = comments
        self.title = ""  # of a data file
        self.definitions: list[Definition] = []
        self.changes: list[tuple[Variable, int]] = []
        # Where a variable is handed to a function that the file does not define.
        self.handovers: list[tuple[Variable, int]] = []
        self.branches: list[Branch] = []
        self.is_certain = False  # that this is a program, and no table with a title
        self._language = language
        self._numbers: dict[Variable, str] = {}
        self._latest: dict[Variable, Definition] = {}
        self._assignments: Counter[Variable] = Counter()
        self._row_lines: dict[Variable, dict[int, int]] = {}  # by the index of the row

    @classmethod
    def of_data(cls, definitions: list[Definition]) -> "Program":
        """A data file: definitions, and no statements or comments."""
        program = cls("", {}, "other")
        program.definitions = definitions
        return program

    def line_text(self, line: int) -> str:
        return self.lines[line - 1] if line <= len(self.lines) else ""

    def change(self, variable: Variable, line: int) -> None:
        self.changes.append((variable, line))
        self._assignments[variable] += 1

    def _expression(
        self, text: str, line: int, scope: Scope, used: list[Definition], target: Variable | None
    ) -> Expression:
        """Each array that the expression names is added to `used`."""

        def value_named(name: str) -> Value | None:
            variable = scope(name)
            is_unchanged = self._assignments[variable] <= 1
            if variable in self._numbers and is_unchanged:
                return self._numbers[variable]
            old = self._latest.get(variable)
            if old and old.value is not None and (is_unchanged or variable == target):
                used.append(old)
                return old.value
            return None

        return Expression(text, line, self._language, value_named)

    def number(self, text: str, scope: Scope) -> int | None:
        """The value of a constant such as `N - K`."""
        try:
            value = self._expression(text, 1, scope, [], None).value()
        except Refusal:
            return None
        if isinstance(value, Array):
            return None
        return integer({"true": "1", "false": "0"}.get(value.lower(), value))

    def truth(self, condition: str, scope: Scope) -> bool | None:
        """Whether a condition holds, if it names only what the whole file sets once."""

        def constant(name: str) -> int | None:
            value = self.number(name, scope)
            if value is None:
                return None
            setting = re.compile(rf"\b{name}\s*(?:[-+*/^|&]?=(?!=)|\+\+|in\b)")
            code = [line for line in self.lines if name in line]
            return value if len(setting.findall("\n".join(code))) == 1 else None

        return truth(condition, constant)

    def assign(self, name: str, line: int, text: str, scope: Scope) -> Definition:
        """Record `name = text`. The text begins on `line`."""
        variable = scope(name)
        found = Definition(variable[1], line, None, text.strip()[:_TEXT_KEPT], variable)
        for pattern in (r"[^\W\d][\w.]*", r"[^\W\d]\w*"):
            found.uses |= {scope(word) for word in re.findall(pattern, found.text)}
        used: list[Definition] = []
        expression = None
        value = None
        try:
            expression = self._expression(text, line, scope, used, variable)
            value = expression.value()
        except Refusal as refusal:
            if expression:
                self._add_parts(expression, found, refusal)
        if isinstance(value, str) and re.search(r"'[bh]|[01]\s*[;\n]\s*[01]", value):
            value = rows_in_string(value, line)  # one Verilog number may hold every row, too
        if isinstance(value, Array):
            found.value = value
            found.uses = {other for old in used for other in (old.variable, *old.uses)}
            if len(used) == 1:
                found.copy_of = used[0]
        if found.copy_of and found.copy_of.variable == variable:  # G = array(G) only restates G
            found.copy_of.value = found.value
            return found.copy_of
        self._assignments[variable] += 1
        self._numbers.pop(variable, None)
        if isinstance(value, str):
            self._numbers[variable] = value
        self._row_lines.pop(variable, None)
        self._latest[variable] = found
        self.definitions.append(found)
        return found

    def _add_parts(self, expression: Expression, whole: Definition, problem: Refusal) -> None:
        for part in expression.parts():
            text = expression.text[: part.start] + PLACEHOLDER + expression.text[part.end :]
            found = Definition(part.name, part.line, part.array, text.strip()[:_TEXT_KEPT])
            found.uses = {whole.variable}
            if not part.name:
                found.part_of = whole
                found.problem = problem
            self.definitions.append(found)

    def assign_row(self, name: str, line: int, index: int | None, text: str, scope: Scope) -> None:
        """Record `G[2] = row`, or without an index the next row, of a matrix that started empty."""
        variable = scope(name)
        old = self._latest.get(variable)
        is_first_row = variable not in self._row_lines
        try:
            row = self._expression(text, line, scope, [], None).value()
        except Refusal:
            return self.change(variable, line)
        if is_first_row:
            if old and not old.is_empty:
                return self.change(variable, line)
            self._start_rows(variable, line, old, scope)
        found = self._latest[variable]
        row_lines = self._row_lines[variable]
        if index is None:
            index = len(row_lines)
        if index in row_lines or found.value is None:
            return self.change(variable, line)
        # Whether a row under a condition or a loop is there at all, only a run would show.
        declared = old.line if old else 1
        since = max(row_lines.values(), default=max(line - 1, declared))
        if control := self._control_line(since, line):
            self.change(variable, control)
        place = len([other for other in row_lines if other < index])
        if place < len(row_lines):
            found.value.is_reordered = True
        row_lines[index] = line
        found.value.insert(place, row)
        found.value.lines.insert(place, line)
        found.problem = None
        if min(row_lines) > 1 or max(row_lines) - min(row_lines) >= len(row_lines):
            cause = f"the rows of {quote(name)} do not count up from the first. Is one missing?"
            found.problem = refusal_at(found.line, cause)

    def _start_rows(
        self, variable: Variable, line: int, old: Definition | None, scope: Scope
    ) -> None:
        """Replace an empty matrix by one that takes rows, and keep its stated size."""
        new = Definition(variable[1], line, Array(), variable=variable)
        if old:
            self.definitions.remove(old)
            new.sides = old.sides
            new.width = old.width
            if size := re.search(r"zeros\W+(\w+), ?(\w+)\)", old.text):
                new.sides = tuple(self.number(side, scope) or 0 for side in size.groups())
        self._row_lines[variable] = {}
        self._latest[variable] = new
        self.definitions.append(new)

    def _control_line(self, first: int, last: int) -> int | None:
        """The first of these lines that opens a condition or a loop."""
        for line, text in enumerate(self.lines[first - 1 : last], first):
            if _CONTROL.search(text.replace(self.comments.get(line, ""), "")):
                return line
        return None
