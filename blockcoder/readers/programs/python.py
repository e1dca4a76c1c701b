"""Python and Sage, through `ast`."""

import ast
import re
import textwrap
from collections.abc import Iterator

from blockcoder.readers.programs.syntax import Program, dotted, packed, parse
from blockcoder.readers.programs.values import Key

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_NOT_PYTHON_3 = re.compile(r"(?m)^([ \t]*)(?:print +[^(\s].*|%[a-z]+ .*|!pip .*)")
_R = re.compile(r"(?m)^[\w.]+ *<- |\((?:data ?= ?)?c\([01]")
_CHANGES_ITS_OBJECT = re.compile(
    r"append|extend|insert|pop|remove|clear|reverse|sort|fill|put|resize|itemset|echelonize"
    r"|(?:swap|set|add|rescale|permute|row|col)_\w+|[a-z]+_"
)
_CHANGES_ITS_ARGUMENT = re.compile(r"shuffle|fill_diagonal|put\w*|copyto|place")


def read_python(text: str) -> Program | None:
    """None if this is not Python, or is only a table that happens to parse."""
    if not re.search(r"=|return\b|import\b", text) or _R.search(text[:100_000]):
        return None
    code = packed(text)
    tree = parse(code) or parse(textwrap.dedent(_NOT_PYTHON_3.sub(r"\1pass", code)))
    if not tree or any(map(_is_table_line, tree.body)):
        return None
    comments = {
        number: "#" + line.partition("#")[2]
        for number, line in enumerate(text.split("\n"), 1)
        if "#" in line
    }
    program = Program(text, comments)
    signs = (ast.Import, ast.ImportFrom, ast.Call, ast.For, ast.If, ast.BinOp, *_FUNCTIONS)
    program.is_certain = any(isinstance(node, signs) for node in ast.walk(tree))
    _Reader(program, tree).visit(tree)
    return program


def _is_table_line(node: ast.stmt) -> bool:
    match node:
        case ast.Expr(value=ast.Constant(value=value)):
            return not isinstance(value, str) or not re.search(r"[^\W\d]", value)
        case ast.Expr(value=ast.List(elts=items) | ast.Tuple(elts=items)):
            return not any(isinstance(item, ast.Name | ast.Attribute) for item in items)
    return isinstance(node, ast.AnnAssign) and isinstance(node.annotation, ast.List | ast.Constant)


def _base(node: ast.AST) -> str:
    """The variable that `G[0][1:]` or `G.T` is a view of."""
    while isinstance(node, ast.Subscript) or (
        isinstance(node, ast.Attribute) and node.attr in ("T", "flat", "shape")
    ):
        node = node.value
    return dotted(node)


def _parameters(function: ast.FunctionDef | ast.AsyncFunctionDef) -> list[ast.arg]:
    return [*function.args.posonlyargs, *function.args.args]


class _Reader(ast.NodeVisitor):
    def __init__(self, program: Program, tree: ast.Module) -> None:
        self._program = program
        self._scopes: list[tuple[int, set[str]]] = []
        self._class = 0
        self._views: dict[Key, Key] = {}
        # Which arguments each function of the file alters in place.
        self._alters: dict[str, set[int | str]] = {}
        functions = [node for node in ast.walk(tree) if isinstance(node, _FUNCTIONS)]
        for function in functions * 2:  # the second pass sees helpers that are defined later
            names = [p.arg for p in _parameters(function) if p.arg not in ("self", "cls")]
            altered = {name for node in ast.walk(function) for name in self._altered(node)}
            altered -= {
                dotted(node.targets[0]) for node in function.body if isinstance(node, ast.Assign)
            }
            places = [(at, name) for at, name in enumerate(names) if name in altered]
            self._alters[function.name] = {mark for place in places for mark in place}

    def _key(self, name: str) -> Key:
        owner, _, last = name.rpartition(".")
        if owner:
            return (self._class if owner in ("self", "cls") else -1), last
        return next((at for at, names in reversed(self._scopes) if name in names), 0), name

    def _altered(self, node: ast.AST) -> Iterator[str]:
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()):
                yield _base(node)
            case ast.Attribute(ctx=ast.Store(), attr="shape" | "flat"):
                yield _base(node)
            case ast.Call(func=function, args=arguments, keywords=keywords):
                name = dotted(function).rpartition(".")[2]
                if isinstance(function, ast.Attribute) and _CHANGES_ITS_OBJECT.fullmatch(name):
                    yield _base(function.value)
                marks = {0} if _CHANGES_ITS_ARGUMENT.fullmatch(name) else self._alters.get(name, ())
                yield from (_base(value) for at, value in enumerate(arguments) if at in marks)
                yield from (_base(k.value) for k in keywords if k.arg in (*marks, "out"))

    def generic_visit(self, node: ast.AST) -> None:
        line = getattr(node, "lineno", 0)
        for name in self._altered(node):
            key = self._key(name)
            self._program.change(key, line)
            if key in self._views:
                self._program.change(self._views[key], line)
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            self._assign(dotted(node), None, line)
        super().generic_visit(node)

    def _assign(self, name: str, value: ast.expr | None, line: int) -> None:
        lines = self._program.lines[line - 1 : min(getattr(value, "end_lineno", line), line + 5)]
        text = re.split(r"=|\breturn\b", " ".join(part[:300] for part in lines), maxsplit=1)[-1]
        self._program.assign(name, line, value, self._key, text.partition("#")[0].strip(" ;"))
        self._views.pop(self._key(name), None)
        if isinstance(value, ast.Name | ast.Attribute | ast.Subscript):
            self._views[self._key(name)] = self._key(_base(value))

    def _store(self, target: ast.expr, value: ast.expr) -> None:
        match target, value:
            case ast.Name(), _:
                return self._assign(dotted(target), value, target.lineno)
            case ast.Attribute(attr=name), _ if name not in ("shape", "flat"):
                return self._assign(dotted(target), value, target.lineno)
            case ast.Tuple(elts=names), ast.Tuple(elts=values) if len(names) == len(values):
                for name_node, part in zip(names, values, strict=True):
                    self._store(name_node, part)
                return None
            case ast.Subscript(value=ast.Name() | ast.Attribute() as array, slice=index), _:
                row = re.fullmatch(r"\(?(\d{1,5})(?:, :\)?)?", ast.unparse(index))
                if row and self._key(dotted(array)) not in self._views:
                    place = (dotted(array), target.lineno, int(row[1]))
                    return self._program.assign_row(*place, value, self._key)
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
        if not (isinstance(node.op, ast.Mod) and getattr(node.value, "value", 0) == 2):
            self.visit(ast.Subscript(node.target, node.value, ast.Store(), lineno=node.lineno))

    def visit_For(self, node: ast.For) -> None:
        self._program.numbers.pop(self._key(dotted(node.target)), None)
        rows = node.iter.args if isinstance(node.iter, ast.Call) else [node.iter]
        if rows and dotted(getattr(node.iter, "func", node)) in ("?", "enumerate", "zip"):
            for name in ast.walk(node.target):
                self._views[self._key(dotted(name))] = self._key(_base(rows[0]))
        self._views.pop(self._key("?"), None)
        count = len(self._program.definitions)
        for part in (node.iter, *node.body, *node.orelse):
            self.visit(part)
        for found in self._program.definitions[count:]:
            if not found.text and found.value:  # rows that a loop appends again and again
                self._program.change(found.key, found.line)

    def visit_comprehension(self, node: ast.comprehension) -> None:
        self.visit(node.iter)  # its variables are its own

    def visit_Expr(self, node: ast.Expr) -> None:
        match node.value:
            case ast.Call(func=ast.Attribute(value=array, attr="append"), args=[ast.List() as row]):
                self._program.assign_row(_base(array), node.lineno, None, row, self._key)
            case ast.Call():
                self.visit(node.value)
                self._program.assign("", node.lineno, node.value, self._key, "")

    def visit_Return(self, node: ast.Return) -> None:
        if node.value:
            self.visit(node.value)
            self._assign(self._function, node.value, node.lineno)

    _function = ""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> None:
        inside = list(ast.walk(node))
        names = {n.id for n in inside if isinstance(n, ast.Name) and type(n.ctx) is ast.Store}
        names |= {node.name, *(n.arg for n in inside if isinstance(n, ast.arg))}
        names -= {
            name for n in inside if isinstance(n, ast.Global | ast.Nonlocal) for name in n.names
        }
        outer, self._function = self._function, node.name
        self._scopes.append((node.lineno, names))
        for parameter, default in zip(
            _parameters(node)[::-1], node.args.defaults[::-1], strict=False
        ):
            if isinstance(default, ast.List | ast.Tuple | ast.Call):
                self._assign(parameter.arg, default, default.lineno)
        for statement in node.body:
            self.visit(statement)
        self._scopes.pop()
        self._function = outer

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        outer, self._class = self._class, node.lineno
        for statement in node.body:
            stored = [n for n in ast.iter_child_nodes(statement) if isinstance(n, ast.Name)]
            self._scopes.append((node.lineno, {n.id for n in stored if type(n.ctx) is ast.Store}))
            self.visit(statement)
            self._scopes.pop()
        self._class = outer
