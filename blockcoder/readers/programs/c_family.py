"""C, C++, Java and SystemVerilog: declarations with an initialiser, and what alters them."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import islice

from blockcoder.readers.literals.declarations import declared_sides, downwards_warning, typedefs
from blockcoder.readers.programs.program import READS_ONLY, Definition, Program, Scope, Variable
from blockcoder.readers.shared.comments import line_at, line_ends, split_comments, string_of_bits
from blockcoder.readers.shared.preprocessor import Branch, preprocess
from blockcoder.readers.shared.results import check_pieces, refusal_at

Span = tuple[int, int]

_C_TYPE = r"u?int\w*|char|bool\w*|byte|short|long|float|double|unsigned|auto"
# A line that only these languages have.
_TELLING_LINE = re.compile(
    rf"""^[ \t]*(?:
      \#[ \t]*(?:include|define|pragma|endif)\b | `(?:define|endif)\b
    | end(?:module|package|program|interface|class)\b
    | (?:localparam|parameter|assign|wire|logic|reg|typedef)\b.*[;{{,]
    | (?:[\w:]+\ +)*(?:{_C_TYPE}|void|(?:\w+::)*(?:vector|array|bitset)(?=<))     # a declaration
      (?:[ *&]+\w|<|\[,?\])[^\n=]{{0,200}}(?:=.*;|[={{][ \t{{]*$|=\ *'?\{{|=\ *new\ |\{{.*;)
    )""",
    re.VERBOSE | re.MULTILINE,
)
_CERTAIN_SIGN = re.compile(r"(?m)^\s*(?:#\s*(?:if|define +\w+\()|`if|end[a-z]{5})|\)\s*\{")
_ASIDES = re.compile(
    r"""//.*|/\*(?s:.*?)(?:\*/|\Z)|\#include.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'(?![{\w])"""
)
_FALSE = r"\s*\(\s*(?:0|false|1'b0)\s*\)"
_NEVER = re.compile(rf"if(?<![#\w]if){_FALSE}(?!\s*[|&])|while{_FALSE}(?=\s*\{{)")
_ALWAYS = re.compile(r"if(?<![#\w]if)\s*\(\s*(?:1|true|1'b1)\s*\)(?!\s*[|&])")
_ELSE = re.compile(r"\s*else\b")
# The inside of a large matrix, where no statement can begin.
_BULK = re.compile(r"\{[\d,{}\s]{400}([\d,{}\s]+)[\d,{}\s]{400}")
_INDICES = r"(?:\s*\[(?:[^][]|\[[^][]*\]){0,80}\])*"
# A macro, or a name with its indices and the sign of what is done to it.
_STATEMENT = re.compile(
    rf"""
      [\#`]define[ \t]+(?P<macro>\w+)[ \t]
    | (?<![\w'])(?P<name>[A-Za-z_]\w*+)(?P<indices>{_INDICES})\s*(?:PROGMEM\s*)?
      (?P<sign>
          =(?!=) | <=(?=\s*\d*') | \{{ | ;
        | <<(?=\s*[01]\s*,)                                # Eigen's G << 1, 0, …
        | [-+*/^|&%]= | <<= | >>>?= | \+\+ | --
        | \(\w+,\ ?\w+\)\ *[-+^]?=(?!=)                    # Eigen's G(0, 1) = …
        | \.(?:push_back|pop_back|erase|insert|swap|flip|set\w*|resize|\w+InPlace)\(
      )
    """,
    re.VERBOSE,
)
_INDIRECT_CHANGE = re.compile(
    rf"""
      (?:\+\+|--)\s*([A-Za-z_]\w*)\s*\[                                     # ++G[0][1]
    | [;{{}})]\s*\*[\s*(]*([A-Za-z_]\w*+)[\w\s+()[\]]{{0,80}}+[-^|&]?=(?!=)   # *(G + 1) = 0
    | \b([A-Za-z_]\w*+)(?:\.(?:at|row|col|block|front|back)\([^()]*\)(?:\[\w+\])?)++
      \s*(?:[-+*^|&]?=(?!=)|<<|\.(?:swap|set|flip|push_back))               # G.row(0) += …
    | (?:[)]|\bbegin|\binitial|\belse|;(?![^()]*\)))\s*([A-Za-z_]\w*+)(?=\s*\[){_INDICES}
      \s*<=(?!\s*\d*')                                                      # G[0] <= G[1]
    | \{{\s*([A-Za-z_]\w*+)[^;{{}}]{{0,80}}\}}\s*<?=(?!=)                     # {{G[0], G[1]}} = …
    """,
    re.VERBOSE,
)
_POINTER = re.compile(rf"(?<!const )\b(?:{_C_TYPE}|u\d+)>*+\s*+(?:\(?[*&]+|(?:\[\])+)\s*(\w+)")
# `p = G[0];`, `p = &G[0][0];` and `auto &row : G)`
_ALIAS = re.compile(
    r"(?:\b(\w+)\)?(?:\[\w*\])?\s*=\s*(?:\([\w\s*]+\))?|[&\]]\s*(\w+)\s*:)"
    rf"\s*&?([A-Za-z_]\w*+){_INDICES}\s*[;)]"
)
_FUNCTION = re.compile(r"\b(?!if|for|while|switch)(\w+)\s*\(([^(){};]*)\)\s*(?:const\s*)?\{")
_TAKES_CONSTANT = re.compile(r"\b([A-Za-z_]\w*+)\s*\(\s*const\b")
_CALL = re.compile(r"([$A-Za-z_]\w*+)\s*\((?=([^;{]{0,300});)|(cin)\s*>>\s*(\w+)")
# A statement that is nothing but a call: its object, its name, and its first argument.
_BARE_CALL = re.compile(
    rf"(?:[;{{}})]|\bbegin|\binitial|\belse)\s*(?:(\w++){_INDICES}(?:\.|::))?"
    r"(?!(?:if|for|foreach|while|switch|case|return)\b)(\w++)\s*\((?=([^;{,]{0,80}+)[^;{]{0,300};)"
)
# The places of the arguments that well-known functions write to.
_LIBRARY_WRITERS = {
    **dict.fromkeys(("memcpy", "memset", "memmove", "fread", "reverse", "rotate"), (0,)),
    **dict.fromkeys(("sort", "qsort", "fill", "shuffle", "cin"), (0,)),
    **dict.fromkeys(("copy", "transform", "arraycopy"), (2,)),
    **dict.fromkeys(("$readmemb", "$readmemh"), (1,)),
    **{"swap": (0, 1), "scanf": (1, 2), "fscanf": (2, 3)},
}
# What stands before a name that is being declared.
_TYPE_BEFORE = re.compile(
    r"(?:\b(?!else|return|assign|begin|end|do|initial)\w+|(?<!-)>|\])[\s*&]+(?:\w+::)*\Z"
)


def read_c_family(text: str, wanted: str | None = None) -> Program | None:
    """None if the text is in none of these languages.

    A dead branch is read only if it holds the line, or the only use of the name, that is `wanted`.
    """
    if not _TELLING_LINE.search(text[:200_000]):
        return None
    live, branches = preprocess(text)
    if wanted and wanted.isdecimal():
        is_dead = any(branch.is_dead and branch.holds(int(wanted[:9])) for branch in branches)
    else:
        is_dead = bool(wanted) and not re.search(rf"\b{re.escape(wanted or '')}\b", live)
    code, comments = split_comments(text if is_dead else live, _ASIDES, string_of_bits)
    comments = {line: note for line, note in comments.items() if not note.startswith("#")}
    program = Program(text, comments, "c")
    program.branches = branches
    program.is_certain = live != text or "#include" in text or bool(_CERTAIN_SIGN.search(code))
    if not wanted and _dead_opening(code):
        code = _without_dead_statements(code, branches)
        program.is_certain = True
    # "\v" counts as a line of the file, but does not end a macro.
    _Reader(code.replace("\\\n", " \v"), program).read()
    return program


def _statement_end(code: str, start: int) -> int:
    """Where the statement or block that begins at `start` ends."""
    depth = 0
    for mark in re.compile(r"[{}();]|\b(?:begin|end)\b").finditer(code, start):
        if mark[0] != ";":
            depth += 1 if mark[0] in ("{", "(", "begin") else -1
        if depth <= 0 and mark[0] not in "()":
            return mark.end()
    return len(code)


def _dead_opening(code: str) -> re.Match[str] | None:
    """The first `if (0)` or `while (0)`, or else the first `else` of an `if (1)`."""
    if never := _NEVER.search(code):
        return never
    for always in islice(_ALWAYS.finditer(code), 1000):
        if otherwise := _ELSE.match(code, _statement_end(code, always.end())):
            return otherwise
    return None


def _without_dead_statements(code: str, branches: list[Branch]) -> str:
    """Without each statement or block that can never run. Those are added to `branches`."""
    while opening := _dead_opening(code):
        start = opening.start()
        end = _statement_end(code, opening.end())
        # Its last line may hold live code too.
        first_line = line_at(code, opening.end())
        branches.append(Branch(first_line, line_at(code, end) - 1, is_dead=True))
        code = f"{code[:start]};{line_ends(code[start:end])}{code[end:]}"
    return code


class _Reader:
    def __init__(self, code: str, program: Program) -> None:
        self._code = code
        self._program = program
        self._line_ends = [match.start() for match in re.finditer("[\n\v]", code)]
        self._types = typedefs(code) if "typedef" in code else {}
        edges = [0, *(edge for bulk in _BULK.finditer(code) for edge in bulk.span(1)), len(code)]
        self._stretches = list(zip(edges[::2], edges[1::2], strict=True))
        self._locals: dict[str, list[Span]] = {}  # the bodies in which each name is declared
        self._functions: dict[Span, str] = {}  # the name of each body
        self._parameters: dict[Variable, tuple[str, int]] = {}  # the function and place of each
        self._writers = {name: set(places) for name, places in _LIBRARY_WRITERS.items()}
        self._brace_ends: dict[int, int] = {}
        check_pieces(code.count("{"), "brackets")
        opened = []
        for match in re.finditer("[{}]", code):
            if match[0] == "{":
                opened.append(match.start())
            elif opened:
                self._brace_ends[opened.pop()] = match.end()

    def _find(self, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
        for start, end in self._stretches:
            yield from pattern.finditer(self._code, start, end)

    def _line(self, position: int) -> int:
        return bisect_left(self._line_ends, position) + 1

    def _variable(self, position: int, name: str) -> Variable:
        name = name.rpartition(".")[2]
        starts = [start for start, end in self._locals.get(name, ()) if start <= position < end]
        return max(starts, default=0), name

    def read(self) -> None:
        for function in self._find(_FUNCTION):
            self._read_function(function)
        for statement in self._find(_STATEMENT):
            self._read_statement(statement)
        for _ in range(3):  # a function that hands its parameter to a writer is one too
            for variable, _line in list(self._handed_to_writers()):
                if variable in self._parameters:
                    function_name, place = self._parameters[variable]
                    self._writers.setdefault(function_name, set()).add(place)
        self._program.changes += self._handed_to_writers()
        self._program.handovers += self._handed_to_strangers()
        self._note_indirect_changes()

    def _read_function(self, function: re.Match[str]) -> None:
        """Note its body, its parameters, and which of them it writes through."""
        start = function.end() - 1
        end = self._brace_ends.get(start, len(self._code))
        self._functions[start, end] = function[1]
        for place, parameter in enumerate(function[2].split(",")):
            words = re.findall(r"\w+", parameter.partition("[")[0])
            if not words:
                continue
            name = words[-1]
            self._locals.setdefault(name, []).append((start, end))
            self._parameters[start, name] = (function[1], place)
            entry = rf"(?:\b{name}\s*\[[^;=]*\]|[;{{}})]\s*\*[\s*(]*{name}\b[\w\s+)]*)"
            if re.search(rf"{entry}\s*(?:[-+^|&]?=(?!=)|\+\+|--)", self._code[start:end]):
                self._writers.setdefault(function[1], set()).add(place)

    def _variables_in(self, argument: str, position: int) -> list[tuple[Variable, int]]:
        """Those that an argument such as `std::begin(G[i])` hands over, each with the line."""
        names = re.findall(r"[A-Za-z_]\w*", re.sub(r"\[[^]]*\]", "", argument))
        return [(self._variable(position, name), self._line(position)) for name in names]

    def _handed_to_writers(self) -> Iterator[tuple[Variable, int]]:
        for call in self._find(_CALL):
            arguments = (call[2] or call[4] or "").split(",")
            is_prototype = re.match(r"\s*\w+[\s*&]+\w", arguments[0])
            places = self._writers.get(call[1] or call[3], set())
            for place, argument in enumerate(arguments):
                if place in places and not is_prototype:
                    yield from self._variables_in(argument, call.start())

    def _handed_to_strangers(self) -> Iterator[tuple[Variable, int]]:
        """A call whose result is thrown away is there for what it changes, or prints."""
        known = {*self._functions.values(), *self._writers}
        take_constants = {function[1] for function in self._find(_TAKES_CONSTANT)}
        for call in self._find(_BARE_CALL):
            owner, name, argument = call.groups()
            is_known = name in known
            if READS_ONLY.search(name) or (is_known and not owner):
                continue
            yield from self._variables_in(owner or "", call.end())
            is_entry = re.fullmatch(r"\s*\w+\[.*\]\[.*", argument) and not name.isupper()
            if not (is_known or is_entry or name in take_constants):
                yield from self._variables_in(argument, call.end())

    def _note_indirect_changes(self) -> None:
        changes = self._program.changes
        for match in self._find(_INDIRECT_CHANGE):
            name = next(name for name in match.groups() if name)
            changes.append((self._variable(match.end(), name), self._line(match.end())))
        pointers = {pointer[1] for pointer in self._find(_POINTER)}
        for alias in islice(self._find(_ALIAS), 1000):
            name = alias[1] or alias[2]
            if name in pointers:
                pointer = self._variable(alias.end(), name)
                first = self._line(alias.end())
                lines = [line for changed, line in changes if changed == pointer and line >= first]
                if lines:
                    changes.append((self._variable(alias.end(), alias[3]), lines[0]))

    def _read_statement(self, match: re.Match[str]) -> None:
        code, program, start = self._code, self._program, match.start()
        scope = partial(self._variable, start)
        line = self._line(start)
        if match["macro"]:
            program.assign(match["macro"], line, code[match.end() :].partition("\n")[0], scope)
            return
        name, sign, indices = match["name"], match["sign"], match["indices"]
        body = next((span for span in self._functions if span[0] < start < span[1]), None)
        if name == "return" and sign == "{":
            program.assign(self._functions[body] if body else "", line, self._value(match), scope)
            return
        head = re.split(r"[;{}()]|#.*\n", code[max(start - 200, 0) : start])[-1]
        follows_comma = sign == "=" and head.rstrip().endswith(",")
        is_declared = follows_comma or bool(_TYPE_BEFORE.search(head))
        opens_list = re.match(r"[\s{]*[\d\"]", code[match.end() : match.end() + 99])
        if sign == "{" and not (is_declared and opens_list):
            return
        if is_declared and body:
            self._locals.setdefault(name, []).append(body)
        if sign == ";":
            if is_declared and indices:
                self._declare(program.assign(name, line, "", scope), head, indices, scope)
        elif sign not in ("=", "<=", "<<", "{"):
            program.change(scope(name), line)
        elif is_declared:
            if owner := re.search(r"\b\w+::\Z", head):
                name = owner[0] + name
            found = program.assign(name, line, self._value(match), scope)
            self._declare(found, head, indices, scope)
        elif not indices:
            program.assign(name, line, self._value(match), scope)
        elif row := re.fullmatch(r"\s*\[\s*([0-9]{1,6})\s*\]", indices):
            program.assign_row(name, line, int(row[1]), self._value(match), scope)
        else:
            program.change(scope(name), line)

    def _value(self, statement: re.Match[str]) -> str:
        """The expression after a statement's sign, and before it any line ends in between."""
        sign = statement["sign"]
        start = statement.start("sign") if sign == "{" else statement.end()
        if sign == "<<":
            text = "{" + self._code[start:].partition(";")[0] + "}"
        else:
            text = self._code[start : self._expression_end(start)]
        return "\n" * (self._line(start) - self._line(statement.start())) + text

    def _expression_end(self, position: int) -> int:
        depth = 0
        stops = re.compile(r'"[^"]*"|[][(){};,]')
        while stop := stops.search(self._code, position):
            position = stop.end()
            if stop[0] == "{":
                if stop.start() not in self._brace_ends:
                    cause = "this '{' is never closed. Is the file cut short?"
                    raise refusal_at(self._line(position), cause)
                position = self._brace_ends[stop.start()]
            elif stop[0] in ("(", "["):
                depth += 1
            elif stop[0] == ";" or (depth == 0 and stop[0] in ",)]}"):
                return stop.start()
            elif stop[0] in (")", "]", "}"):
                depth -= 1
        return len(self._code)

    def _declare(self, found: Definition, head: str, indices: str, scope: Scope) -> None:
        """Give a definition the size that its declaration states."""
        size = partial(self._program.number, scope=scope)
        found.is_constant = bool(re.search(r"\b(?:const\w*|localparam|parameter)\b", head))
        sides = declared_sides(head, indices, self._types, size)
        is_indexed = found.value is not None and found.value.is_indexed
        if len(sides) > 1 and sides[0].descends and not is_indexed:
            found.notes.append(downwards_warning(f"[{sides[0].text.strip()}]"))
        if bitset := re.search(r"bitset<(\w+)>", head):
            found.width = size(bitset[1]) or 0
        elif sides and sides[-1].is_packed:
            if len(sides) == 1:
                return  # one vector
            found.width = sides.pop().length
        found.sides = tuple(side.length for side in sides)
        if len(sides) == 1 and sides[0].text.count("*") == 1:
            factors = tuple(size(factor) or 0 for factor in sides[0].text.split("*"))
            if all(factors):
                found.factors = factors
