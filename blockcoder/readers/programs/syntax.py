"""What a program assigns, from Python's syntax trees. Other languages are respelled as Python.

Only what is written out is taken: lists, names of constants, and calls that merely set a type.
"""

import ast
import operator
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy

from blockcoder.readers.programs.values import Definition, Items, Key
from blockcoder.readers.rows.expressions import Call, Statement, call_shape, computed
from blockcoder.readers.rows.grid import BY_INDEX
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import check_pieces, quote, refusal_at
from blockcoder.support.errors import Refusal

Scope = Callable[[str], Key]
LONGEST_PROGRAM = 1_000_000  # besides its bits

_RUN = re.compile(r"[01](?<=[\[({,\s].)(?:, *[01](?=\s*[,\])}])){7,}+")
_OPERATORS = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.LShift: operator.lshift, ast.BitOr: operator.or_, ast.Pow: operator.pow},
}
_SAME = re.compile(r"astype|view|to|copy|tolist|int|long|float|double|bool|toarray|todense")
_BLANK = re.compile(
    r"(?s)(?:[\w.]*(?:zeros|empty|new )\b.*|null|[][{}0'\s]*|\[*(?:None|0)\]?(?: ?\*.*| for .*)?)"
)
_CONTROL = re.compile(
    r"(?:^|[;{}]|\bbegin|\bend)\s*[#`]?"
    r"(?:if|ifn?def|else|el(?:se?)?if|(?:par)?for|foreach|while|case[xz]?|otherwise|except|catch)\b"
)


def packed(text: str) -> str:
    """A run of bits becomes one starred number, which keeps the tree of a large matrix small."""
    return _RUN.sub(lambda run: f"*0b1{run[0].replace(',', '').replace(' ', '')}", text)


def string_of_bits(literal: str) -> str:
    """A string in double quotes if it may hold rows. Any other could pass for code, and goes."""
    return f'"{literal[1:-1]}"' if re.fullmatch(r".[01 ;]+.", literal) else '"?"'


def parse(text: str) -> ast.Module | None:
    text = packed(text)
    if len(text) - text.count("0") - text.count("1") > LONGEST_PROGRAM:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    lines = text.encode(errors="replace").split(b"\n")
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            node.kind = lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value = re.sub(r"\*0b1([01]+)", lambda run: ",".join(run[1]), node.value)
    return tree


def dotted(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute):
        return f"{dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else "?"


class Program:
    """The definitions in a file, and the lines that change them."""

    def __init__(self, text: str, comments: dict[int, str]) -> None:
        self.lines = text.split("\n")
        check_pieces(len(self.lines), "lines")
        self.comments = comments
        self.definitions: list[Definition] = []
        self.changes: list[tuple[Key, int]] = []
        self.numbers: dict[Key, str] = {}
        self.is_certain = False  # that this is a program, and no table with a title
        self.fills_by_column = False
        self._latest: dict[Key, Definition] = {}
        self._bindings: Counter[Key] = Counter()
        self._rows: dict[Key, dict[int, int]] = {}
        self._copied: list[Definition] = []

    def change(self, key: Key, line: int) -> None:
        self.changes.append((key, line))
        self._bindings[key] += 1

    def assign_text(self, name: str, line: int, text: str, scope: Scope) -> Definition:
        return self.assign(name, line, self.expression(text, line), scope, text)

    def expression(self, text: str, line: int) -> ast.expr | None:
        tree = None if "#" in text else parse(f"({text})")
        if not tree or len(tree.body) != 1 or not isinstance(tree.body[0], ast.Expr):
            return None
        return ast.increment_lineno(tree.body[0].value, line - 1)

    def assign(
        self, name: str, line: int, node: ast.expr | None, scope: Scope, text: str
    ) -> Definition:
        key = scope(name)
        found = Definition(key[1], line, None, text[:300], key)
        found.uses = {scope(word) for word in re.findall(r"[^\W\d][\w.]*", found.text)}
        found.uses |= {scope(word) for word in re.findall(r"[^\W\d]\w*", found.text)}
        self._copied = []
        try:
            value = self._value(node, scope, key)
        except Refusal as refusal:
            value = None
            self.definitions += self._parts(node, scope, found, refusal)
        if isinstance(value, str) and re.search(r"'[bh]|[01]\s*[;\n]\s*[01]", value):
            value = _text_rows(value, getattr(node, "lineno", line))
        if isinstance(value, Items):
            found.value = value
            found.uses = {used for old in self._copied for used in (old.key, *old.uses)}
            found.copies = self._copied[0] if len(self._copied) == 1 else None
        if found.copies and found.copies.key == key:  # G = array(G) only restates G
            found.copies.value = found.value
            return found.copies
        self._bindings[key] += 1
        self.numbers.pop(key, None)
        if isinstance(value, str) and self._bindings[key] == 1:
            self.numbers[key] = value
        self._rows.pop(key, None)
        self._latest[key] = found
        self.definitions.append(found)
        return found

    def assign_row(
        self, name: str, line: int, index: int | None, node: ast.expr | None, scope: Scope
    ) -> None:
        """`G[2] = row`, or without an index the next row, in a matrix that started blank."""
        key = scope(name)
        old = self._latest.get(key)
        try:
            row = self._value(node, scope)
        except Refusal:
            return self.change(key, line)
        if key not in self._rows:
            if old and not _BLANK.fullmatch(old.text):
                return self.change(key, line)
            if old:
                self.definitions.remove(old)
            self._rows[key] = {}
            self._latest[key] = new = Definition(key[1], line, Items(), key=key)
            if old:
                size = re.search(r"zeros\W+(\w+), ?(\w+)\)", old.text)
                sides = [self.size(side, scope) for side in size.groups()] if size else old.sides
                new.sides, new.width = tuple(sides), old.width
            self.definitions.append(new)
        found, places = self._latest[key], self._rows[key]
        index = len(places) if index is None else index
        if index in places or found.value is None:
            return self.change(key, line)
        # Whether a row under a condition or a loop is there at all, only a run would show.
        declared = old.line if old else 1
        since = max(places.values(), default=line - 1 if line > declared else line)
        if control := self._control_line(since, line):
            self.change(key, control)
        at = sum(other < index for other in places)
        if at < len(places) and not found.notes:
            found.notes.append(BY_INDEX)
        places[index] = line
        found.value.insert(at, row)
        found.value.lines.insert(at, line)
        is_whole = min(places) in (0, 1) and max(places) - min(places) < len(places)
        gap = f"the rows of {quote(name)} do not count up from the first. Is one missing?"
        found.problem = None if is_whole else refusal_at(found.line, gap)

    def _control_line(self, first: int, last: int) -> int:
        """The first of these lines that opens a condition or a loop, or zero."""
        for line, text in enumerate(self.lines[first - 1 : last], first):
            if _CONTROL.search(text.replace(self.comments.get(line, ""), "")):
                return line
        return 0

    def size(self, text: str | ast.expr | None, scope: Scope, unknown: int = 0) -> int:
        """A constant such as `N - K`."""
        try:
            value = self._value(self.expression(text, 1) if isinstance(text, str) else text, scope)
        except Refusal:
            return unknown
        number = integer(value) if isinstance(value, str) else None
        return unknown if number is None else number

    def _parts(
        self, node: ast.AST | None, scope: Scope, whole: Definition, problem: Refusal
    ) -> Iterator[Definition]:
        """The arrays that are written out inside an expression."""
        named: dict[ast.AST, str] = {}
        if isinstance(node, ast.Dict):
            keys = [str(getattr(key, "value", "")) for key in node.keys]
            named = dict(zip(node.values, keys, strict=True))
        elif isinstance(node, ast.keyword) and node.arg not in (None, "data"):
            named = {node.value: str(node.arg)}
        for child in ast.iter_child_nodes(node) if node else ():
            self._copied = []
            try:
                value = self._value(child, scope)
            except Refusal:
                yield from self._parts(child, scope, whole, problem)
                continue
            if isinstance(value, Items) and not self._copied:
                part = Definition(named.get(child, ""), getattr(child, "lineno", 0), value)
                part.problem = None if child in named else problem
                part.text, part.uses = whole.text, {whole.key}
                yield part

    def _value(self, node: ast.AST | None, scope: Scope, target: Key | None = None) -> str | Items:
        line = getattr(node, "lineno", 0)
        match node:
            case ast.Constant(value=value, kind=spelling):
                return "..." if value is ... else (spelling != "u" and spelling) or str(value)
            case ast.List(elts=elements) | ast.Tuple(elts=elements):
                return self._list(elements, scope)
            case ast.Attribute(value=inner, attr="T"):
                return _transposed(self._array(inner, scope, target))
            case ast.Name() | ast.Attribute():
                key = scope(dotted(node))
                old = self._latest.get(key)
                if key in self.numbers and self._bindings[key] == 1:
                    return self.numbers[key]
                if old and old.value is not None and (self._bindings[key] <= 1 or key == target):
                    self._copied.append(old)
                    return old.value
                if key[1] in ("true", "false"):
                    return key[1]
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(kind=str(spelling))):
                return f"-{spelling}"
            case ast.BinOp(left=left, op=op, right=right):
                first, b = self._value(left, scope, target), self.size(right, scope, -1)
                if isinstance(first, Items) and (type(op), b) in ((ast.Mod, 2), (ast.BitAnd, 1)):
                    return first
                a = integer(first) if isinstance(first, str) else None
                is_small = b < 200 or not isinstance(op, ast.Pow | ast.LShift)
                if (
                    a is not None
                    and a < 1 << 200
                    and b >= 0
                    and is_small
                    and type(op) in _OPERATORS
                ):
                    return hex(_OPERATORS[type(op)](a, b))
            case ast.Call():
                return self._call(node, scope, target)
        raise computed(line, dotted(node).strip("?.") if node else "")

    def _array(self, node: ast.expr, scope: Scope, target: Key | None) -> Items:
        value = self._value(node, scope, target)
        if isinstance(value, str):
            raise computed(node.lineno, value)
        return value

    def _list(self, elements: list[ast.expr], scope: Scope) -> Items:
        items = Items()
        for element in elements:
            match element:
                case ast.Starred(value=ast.Constant(value=int(run))):
                    items.add(bin(run)[3:], element.lineno)
                case _:
                    items.add([self._value(element, scope)], element.lineno)
        return items

    def _call(self, node: ast.Call, scope: Scope, target: Key | None) -> str | Items:
        name, arguments = dotted(node.func), [*node.args, *node.keywords]
        if name == "_stacked":
            return self._stacked(node, scope)
        if isinstance(node.func, ast.Call):  # MatrixSpace(GF(2), 4, 7)([…]) and GF(2)([…])
            maker = dotted(node.func.func).rpartition(".")[2]
            name = {"MatrixSpace": "matrix", "GF": "mod"}.get(maker, maker + "()")
            arguments = [*node.func.args, *arguments]
        elif isinstance(node.func, ast.Attribute) and not name.startswith(("np.", "numpy.")):
            if _SAME.fullmatch(node.func.attr):
                return self._array(node.func.value, scope, target)
            if node.func.attr in ("reshape", "transpose"):
                name, arguments = node.func.attr, [node.func.value, *arguments]
        data, others = None, []
        for argument in arguments:
            inner = argument.value if isinstance(argument, ast.keyword) else argument
            label = f"{argument.arg}=" if isinstance(argument, ast.keyword) else ""
            try:
                value = self._value(inner, scope, target)
            except Refusal:
                others.append(label + ast.unparse(inner))
                continue
            if isinstance(value, str) and re.fullmatch(r"[01][01\s,;]{2,}", value.strip()):
                is_text = isinstance(getattr(inner, "value", None), str)
                value = _text_rows(value, node.lineno) if is_text else value
            if data is None and isinstance(value, Items):
                data = value
            elif isinstance(value, Items) and not value:
                others.append("-1")  # MATLAB's [] for a side that is left to the data
            else:
                words = [value] if isinstance(value, str) else value.words or ["?"]
                others += [label + _spelled(word) for word in words]
        if data is None:
            raise computed(node.lineno, f"{name.strip('?')}(")
        if name.endswith("transpose") and not others:
            return _transposed(data)
        name = name if self.fills_by_column or name != "reshape" else "np.reshape"
        call = Call(name, "(", ", ".join(others), "")
        if shape := call_shape(call, Statement(node.lineno, "", [], "", False)):
            if data.shape or data.transposed or (not data.is_flat and "reshape" in name):
                raise computed(node.lineno, f"{name}(")
            data = copy(data)
            data.shape = shape
        return data

    def _stacked(self, node: ast.Call, scope: Scope) -> Items:
        """MATLAB's brackets, which join what stands in them."""
        rows = Items()
        for argument in node.args:
            parts, row = self._array(argument, scope, None), Items()
            for part in () if parts.is_flat else parts:
                if isinstance(part, Items) and (part.shape or part.transposed or not part.is_flat):
                    if len(parts) > 1 or part.shape or part.transposed:
                        raise computed(argument.lineno, "[…]")
                    rows.add(part, argument.lineno)
                else:
                    row.add([part] if isinstance(part, str) else part, argument.lineno)
            if row := row or (parts if parts.is_flat else row):
                rows.add([row], row.lines[0])
        if len(rows) == 1 and isinstance(rows[0], Items):
            rows = Items(rows[0], [node.lineno] * len(rows[0]))
            rows.is_row = node.lineno == node.end_lineno
        return rows


def _spelled(word: str) -> str:
    number = integer(word)
    if word in ("-1", "True", "False") or (number is not None and number < 1 << 30):
        return word if number is None else str(number)
    return "int" if re.fullmatch(r"u?int\d*|bool|[uiB]\d?", word) else repr(word)


def _transposed(value: Items) -> Items:
    value = copy(value)
    value.transposed = not value.transposed
    return value


def _text_rows(text: str, line: int) -> Items:
    rows = Items()
    for number, part in enumerate(text.split("\n"), line):
        rows.add([row.strip(" \t[]") for row in part.split(";") if row.strip(" \t[]")], number)
    return rows
