"""Python and Sage. `ast` finds the statements, and the parser of literals reads their values."""

import ast
import re
import textwrap
import warnings
from collections.abc import Iterator

from blockcoder.readers.programs.program import ANY_SCOPE, READS_ONLY, Program, Variable
from blockcoder.readers.shared.preprocessor import Branch

Function = ast.FunctionDef | ast.AsyncFunctionDef

_LONGEST_PROGRAM = 1_000_000  # besides its bits
_NOT_PYTHON_3 = re.compile(r"(?m)^([ \t]*)(?:print +[^(\s].*|%[a-z]+ .*|!pip .*)")
_R = re.compile(r"(?m)^[\w.]+ *<- |\((?:data ?= ?)?c\([01]")
_BARE_RESHAPE = re.compile(r"(?<![\w.])reshape\(")
_RUN_OF_BITS = re.compile(r"(?<=[\[({,\s][01])(?:, *[01](?=\s*[,\])}])){7,}+")
_STRING_OR_COMMENT = re.compile(
    r"""#.*|\\\n|(?:\b[ru])?(?P<quote>'''|\"\"\"|'|")(?P<text>(?s:\\.|.)*?)(?P=quote)"""
)
_CHANGES_ITS_OBJECT = re.compile(
    r"append|extend|insert|pop|remove|clear|reverse|sort|fill|put|resize|itemset|echelonize"
    r"|update|__[si]\w+__|(?:swap|set|add|rescale|permute|row|col)_\w+|[a-z]+_"
)
_CHANGES_ITS_ARGUMENT = re.compile(r"shuffle|fill_diagonal|put\w*|copyto|place")
_VIEW_ATTRIBUTES = ("T", "flat", "shape")
_VIEW_METHODS = ("ravel", "reshape", "view", "transpose")


def read_python(text: str) -> Program | None:
    """None if this is not Python, or is only a table that happens to parse."""
    if not re.search(r"=|return\b|import\b", text) or _R.search(text[:100_000]):
        return None
    if "reshape(" in text and _BARE_RESHAPE.search(text) and not re.search(r"\bimport ", text):
        return None  # MATLAB's or Julia's, which fills by column
    code = text
    tree = _parse(code)
    if not tree:
        code = textwrap.dedent(_NOT_PYTHON_3.sub(r"\1pass", text))
        tree = _parse(code)
    if not tree or any(map(_is_table_line, tree.body)):
        return None
    comments = {}
    for number, line in enumerate(text.split("\n"), 1):
        if "#" in line:
            comments[number] = line[line.index("#") :]
    program = Program(text, comments, "python")
    signs = ast.Import | ast.ImportFrom | ast.Call | ast.For | ast.If | ast.BinOp | Function
    program.is_certain = any(isinstance(node, signs) for node in ast.walk(tree))
    _Reader(program, code, tree).visit(tree)
    return program


def _parse(code: str) -> ast.Module | None:
    """Long runs of bits are blanked first, which keeps the tree small and every position right."""
    code = _RUN_OF_BITS.sub(lambda run: " " * len(run[0]), code)
    if len(code) - sum(map(code.count, "01 ")) > _LONGEST_PROGRAM:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _is_table_line(node: ast.stmt) -> bool:
    match node:
        case ast.Expr(value=ast.Constant(value=value)):
            is_docstring = isinstance(value, str) and re.search(r"[^\W\d]", value)
            return not is_docstring
        case ast.Expr(value=ast.List(elts=items) | ast.Tuple(elts=items)):
            return not any(isinstance(item, ast.Name | ast.Attribute) for item in items)
    return isinstance(node, ast.AnnAssign) and isinstance(node.annotation, ast.List | ast.Constant)


def _plain(match: re.Match[str]) -> str:
    """A comment as nothing, and a string in double quotes, without brackets or quotes in it."""
    if match["quote"]:
        return '"' + re.sub(r"""[][(){}"'\\]""", " ", match["text"]) + '"'
    return "" if match[0].startswith("#") else "\n"


def _dotted(node: ast.AST) -> str:
    """A name such as `np.array`, with "?" for any part that is no name."""
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else "?"


def _base(node: ast.AST) -> str:
    """The variable that `G[0][1:]`, `G.T` or `G.ravel()` is a view of."""
    match node:
        case ast.Subscript(value=inner):
            return _base(inner)
        case ast.Attribute(value=inner, attr=name) if name in _VIEW_ATTRIBUTES:
            return _base(inner)
        case ast.Call(func=ast.Attribute(value=inner, attr=name)) if name in _VIEW_METHODS:
            return _base(inner)
        case ast.Call(func=ast.Attribute(attr="asarray"), args=[inner]):
            return _base(inner)
    return _dotted(node)


def _parameters(function: Function) -> list[str]:
    return [parameter.arg for parameter in (*function.args.posonlyargs, *function.args.args)]


def _stored_names(nodes: list[ast.AST]) -> set[str]:
    names = [node for node in nodes if isinstance(node, ast.Name)]
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}


class _Reader(ast.NodeVisitor):
    def __init__(self, program: Program, code: str, tree: ast.Module) -> None:
        self._program = program
        self._lines = code.encode(errors="replace").split(b"\n")  # ast counts columns in bytes
        self._scopes: list[tuple[int, set[str]]] = []  # the line and local names of each
        self._class_line = 0
        self._function_name = ""
        self._views: dict[Variable, Variable] = {}
        # For each function of the file, the places and names of the arguments that it alters.
        self._alters: dict[str, set[int | str]] = {}
        functions = [node for node in ast.walk(tree) if isinstance(node, Function)]
        for _ in range(2):  # the second pass sees helpers that are defined later
            for function in functions:
                self._alters[function.name] = self._altered_parameters(function)

    def _altered_parameters(self, function: Function) -> set[int | str]:
        altered = {name for node in ast.walk(function) for name in self._altered(node)}
        for node in ast.walk(function):
            if isinstance(node, ast.For) and _stored_names([*ast.walk(node.target)]) & altered:
                altered.add(_base(node.iter))  # its rows are altered
        for node in function.body:
            if isinstance(node, ast.Assign):
                altered.discard(_dotted(node.targets[0]))  # it works on a copy
        found: set[int | str] = set()
        names = [name for name in _parameters(function) if name not in ("self", "cls")]
        for place, name in enumerate(names):
            if name in altered:
                found |= {place, name}
        return found

    def _variable(self, name: str) -> Variable:
        owner, _, last = name.rpartition(".")
        if owner in ("self", "cls"):
            return self._class_line, last
        if owner:
            return ANY_SCOPE, last
        for line, names in reversed(self._scopes):
            if name in names:
                return line, name
        return 0, name

    def _source(self, node: ast.expr, line: int) -> str:
        """The text of an expression, after as many line ends as it begins below `line`."""
        lines = self._lines[node.lineno - 1 : node.end_lineno]
        lines[-1] = lines[-1][: node.end_col_offset]
        lines[0] = lines[0][node.col_offset :]
        text = _STRING_OR_COMMENT.sub(_plain, b"\n".join(lines).decode())
        if isinstance(node, ast.Tuple):
            text = f"({text})"
        return "\n" * (node.lineno - line) + text

    def _altered(self, node: ast.AST) -> Iterator[str]:
        """The variables that this node changes in place."""
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()):
                yield _base(node)
            case ast.Attribute(ctx=ast.Store(), attr="shape" | "flat"):
                yield _base(node)
            case ast.AugAssign(op=ast.Mod(), value=ast.Constant(value=2)):
                pass
            case ast.AugAssign(target=target):
                yield _base(target)
            case ast.Call(func=function, args=arguments, keywords=keywords):
                name = _dotted(function).rpartition(".")[2]
                if isinstance(function, ast.Attribute) and _CHANGES_ITS_OBJECT.fullmatch(name):
                    yield _base(function.value)
                altered = self._alters.get(name, set())
                if _CHANGES_ITS_ARGUMENT.fullmatch(name):
                    altered = {0}
                for place, argument in enumerate(arguments):
                    if place in altered:
                        yield _base(argument)
                for keyword in keywords:
                    if keyword.arg == "out" or keyword.arg in altered:
                        yield _base(keyword.value)

    def _note_changes(self, node: ast.AST) -> None:
        line = getattr(node, "lineno", 0)
        for name in self._altered(node):
            variable = self._variable(name)
            self._program.change(variable, line)
            if variable in self._views:
                self._program.change(self._views[variable], line)

    def generic_visit(self, node: ast.AST) -> None:
        self._note_changes(node)
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            self._program.assign(_dotted(node), node.lineno, "?", self._variable)
        super().generic_visit(node)

    def _assign(self, name: str, value: ast.expr, line: int) -> None:
        self._program.assign(name, line, self._source(value, line), self._variable)
        self._views.pop(self._variable(name), None)
        if not _base(value).startswith("?"):
            self._views[self._variable(name)] = self._variable(_base(value))

    def _store(self, target: ast.expr, value: ast.expr) -> None:
        line = target.lineno
        match target, value:
            case ast.Name(), _:
                return self._assign(_dotted(target), value, line)
            case ast.Attribute(attr=name), _ if name not in _VIEW_ATTRIBUTES:
                return self._assign(_dotted(target), value, line)
            case ast.Tuple(elts=targets), ast.Tuple(elts=values) if len(targets) == len(values):
                for one_target, one_value in zip(targets, values, strict=True):
                    self._store(one_target, one_value)
                return None
            case ast.Subscript(value=ast.Name() | ast.Attribute() as array, slice=index), _:
                row = re.fullmatch(r"\(?(\d{1,5})(?:, :\)?)?", ast.unparse(index))
                name = _dotted(array)
                if row and name == _base(array) and self._variable(name) not in self._views:
                    text = self._source(value, line)
                    return self._program.assign_row(name, line, int(row[1]), text, self._variable)
        self.visit(target)

    def visit_Assign(self, node: ast.Assign) -> None:
        self.visit(node.value)
        for target in node.targets:
            self._store(target, node.value)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.visit(node.value)
            self._store(node.target, node.value)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self._note_changes(node)
        self.visit(node.value)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        for alias in node.names:
            self._program.assign(alias.asname or alias.name, node.lineno, "import", self._variable)

    def visit_If(self, node: ast.If | ast.While) -> None:
        holds = self._program.truth(self._source(node.test, node.test.lineno), self._variable)
        fails = None if holds is None or isinstance(node, ast.While) else not holds
        for body, is_taken in ((node.body, holds), (node.orelse, fails)):
            if body and not is_taken:
                last = body[-1].end_lineno or 0
                branch = Branch(body[0].lineno - 1, last, is_taken is False, is_taken is None)
                self._program.branches.append(branch)
        self.generic_visit(node)

    visit_While = visit_If

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> None:
        """Only a run would show whether it is reached, as with an `if` that is not settled."""
        self._program.branches.append(Branch(node.lineno, node.end_lineno or 0, is_default=True))
        self.generic_visit(node)

    def visit_For(self, node: ast.For) -> None:
        """The loop's variables are views of the rows that it goes through."""
        sources = [node.iter]
        if isinstance(node.iter, ast.Call):
            sources = node.iter.args if _dotted(node.iter.func) in ("enumerate", "zip") else []
        for name in _stored_names(list(ast.walk(node.target))):
            self._program.change(self._variable(name), node.lineno)
            if sources:
                self._views[self._variable(name)] = self._variable(_base(sources[0]))
        count = len(self._program.definitions)
        for part in (node.iter, *node.body, *node.orelse):
            self.visit(part)
        for found in self._program.definitions[count:]:
            if not found.text and found.value:  # rows that a loop appends again and again
                self._program.change(found.variable, found.line)

    def visit_comprehension(self, node: ast.comprehension) -> None:
        self.visit(node.iter)  # its variables are its own

    def visit_Expr(self, node: ast.Expr) -> None:
        line = node.lineno
        match node.value:
            case ast.Call(func=ast.Attribute(value=array, attr="append"), args=[ast.List() as row]):
                text = self._source(row, line)
                self._program.assign_row(_base(array), line, None, text, self._variable)
            case ast.Call() as call:
                self.visit(call)
                self._note_handover(call)
                self._program.assign("", line, self._source(call, line), self._variable)
            case _:
                self.visit(node.value)

    def _note_handover(self, call: ast.Call) -> None:
        """A call whose result is thrown away is there for what it changes, or prints."""
        name = _dotted(call.func).rpartition(".")[2]
        if name in self._alters or READS_ONLY.search(name):
            return
        handed = call.args[:1]
        if isinstance(call.func, ast.Attribute):
            handed.append(call.func.value)
        for node in handed:
            self._program.handovers.append((self._variable(_base(node)), call.lineno))

    def visit_Return(self, node: ast.Return) -> None:
        if node.value:
            self.visit(node.value)
            self._assign(self._function_name, node.value, node.lineno)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> None:
        inside = list(ast.walk(node))
        local_names = _stored_names(inside) | {node.name}
        local_names |= {inner.arg for inner in inside if isinstance(inner, ast.arg)}
        for inner in inside:
            if isinstance(inner, ast.Global | ast.Nonlocal):
                local_names -= set(inner.names)
        outer_name = self._function_name
        self._function_name = node.name
        self._scopes.append((node.lineno, local_names))
        # Defaults belong to the last parameters.
        defaults = zip(reversed(_parameters(node)), reversed(node.args.defaults), strict=False)
        for name, default in defaults:
            if isinstance(default, ast.List | ast.Tuple | ast.Call):
                self._assign(name, default, default.lineno)
        for statement in node.body:
            self.visit(statement)
        self._scopes.pop()
        self._function_name = outer_name

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        outer_line = self._class_line
        self._class_line = node.lineno
        for statement in node.body:
            self._scopes.append((node.lineno, _stored_names([*ast.iter_child_nodes(statement)])))
            self.visit(statement)
            self._scopes.pop()
        self._class_line = outer_line
