"""C, C++, Java and SystemVerilog: declarations with an initialiser, and what alters them."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import islice

from blockcoder.readers.programs.syntax import Program, Scope, packed, string_of_bits
from blockcoder.readers.programs.values import Definition, Items, Key
from blockcoder.readers.rows.grid import BY_INDEX
from blockcoder.readers.shared.comments import split_comments
from blockcoder.readers.shared.results import check_pieces, refusal_at

_SIGNS = re.compile(
    r"(?m)^[ \t]*(?:#[ \t]*(?:include|define|pragma)\b|`define\b"
    r"|end(?:module|package|program|interface|class)\b"
    r"|(?:localparam|parameter|assign|wire|logic|reg|typedef)\b.*[;{,]"
    r"|(?:[\w:]+ +)*(?:u?int\w*|char|bool\w*|byte|short|long|float|double|unsigned|void|auto"
    r"|(?:\w+::)*(?:vector|array|bitset)(?=<))(?:[ *&]+\w|<|\[,?\])[^\n=]{0,200}"
    r"(?:=.*;|[={][ \t{]*$|= *'?\{|= *new |\{.*;))"
)
_ASIDES = re.compile(
    r"""//.*|/\*(?s:.*?)(?:\*/|\Z)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'(?![{\w])"""
    r"|\#(?:if +0\b(?s:.*?)\#(?:else|endif)|include.*)"
)
_INDICES = r"(?:\s*\[(?:[^][]|\[[^][]*\]){0,80}\])*"
# A name, its indices, and what is done to it.
_STATEMENT = re.compile(
    rf"[#`]define[ \t]+(?P<macro>\w+)[ \t]|(?<![\w'])(?P<name>[A-Za-z_]\w*+)(?P<indices>{_INDICES})"
    r"\s*(?:PROGMEM\s*)?(?P<sign>=(?!=)|<=(?=\s*\d*')|<<(?=\s*(?:[01]\s*,|\*0b1))"
    r"|\{|;|[-+*^|&%]=|<<=|>>=|\+\+|--"
    r"|\(\w+, ?\w+\) *\^?=(?!=)|\.(?:push_back|pop_back|erase|insert|swap|flip|set\w*|resize"
    r"|\w+InPlace)\()"
)
# `++G[0][1]`, `*(G + 1) = 0` and `G.row(0) += …`
_INDIRECT = re.compile(
    r"(?:\+\+|--)\s*([A-Za-z_]\w*)\s*\["
    r"|[;{})]\s*\*[\s*(]*([A-Za-z_]\w*+)[\w\s+()[\]]{0,80}+[-^|&]?=(?!=)"
    r"|\b([A-Za-z_]\w*+)(?:\.(?:at|row|col|block|front|back)\([^()]*\)(?:\[\w+\])?)++"
    r"\s*(?:[-+*^|&]?=(?!=)|<<|\.(?:swap|set|flip|push_back))"
)
_POINTER = re.compile(
    r"(?<!const )\b(?:u?int\w*|u\d+|char|bool\w*|byte|short|long|float|double|unsigned|auto)"
    r">*+\s*+(?:\(?[*&]+|(?:\[\])+)\s*(\w+)"
)
# `p = G[0];`, `p = &G[0][0];` and `auto &row : G)`
_ALIAS = re.compile(
    rf"(?:\b(\w+)\)?(?:\[\w*\])?\s*=\s*(?:\([\w\s*]+\))?|&\s*(\w+)\s*:)\s*&?([A-Za-z_]\w*+){_INDICES}\s*[;)]"
)
_FUNCTION = re.compile(r"\b(?!if|for|while|switch)(\w+)\s*\(([^(){};]*)\)\s*(?:const\s*)?\{")
_CALL = re.compile(r"([$A-Za-z_]\w*+)\s*\((?=([^;{]{0,300});)|cin\s*>>\s*(\w+)")
_WRITERS: dict[str, set[int]] = {
    **{name: {0} for name in ("memcpy", "memset", "memmove", "fread", "reverse", "rotate")},
    **{"swap": {0, 1}, "scanf": {1, 2}, "fscanf": {2, 3}, "sort": {0}, "$readmemb": {1}},
}
_TYPE = re.compile(
    r"(?:\b(?!else|return|assign|begin|end|do|initial)\w+|(?<!-)>|\])[\s*&]+(?:\w+::)*\Z"
)
_CAST = re.compile(
    r"\bnew \w+(?:\s*\[\w*,?\w*\])+|\((?:const )?(?:u?int\w*|byte|char|bool)\)"
    r"|[A-Za-z][\w:]*<[^{}]*?>(?=\s*[({])"
)
_WORD = re.compile(r"\"[^\"]*\"|(?<![\w.*])(?:\d*'s?[bodhBODH] ?\w+|\d[\w.']+)|'[01]\b|'(?=\{)")


def read_braces(text: str) -> Program | None:
    if not _SIGNS.search(text[:200_000]):
        return None
    code, comments = split_comments(packed(text), _ASIDES, string_of_bits)
    comments = {line: note for line, note in comments.items() if not note.startswith("#")}
    return _Reader(code.replace("\\\n", " \v"), Program(text, comments)).read()


def _respelled(text: str) -> str:
    """The expression as Python has it. A number that Python spells otherwise becomes a string."""

    def word(match: re.Match[str]) -> str:
        found = match[0].replace(" ", "")
        if found[0] == '"':
            return match[0]
        if re.fullmatch(r"0[0-7]*[2-7][0-7]*", found):
            return f"0o{found}"
        if re.match(r"\d*'s?[a-zA-Z]", found):
            return f'"{found}"'
        return f'"{found.replace(chr(39), "")}"' * (found != "'")

    text = _CAST.sub(" ", text).replace("\v", "\n").replace("`", "")
    return _WORD.sub(word, text).replace("{", "[").replace("}", "]").replace("::", ".")


class _Reader:
    def __init__(self, code: str, program: Program) -> None:
        self._code, self._program = code, program
        self._breaks = [match.start() for match in re.finditer("[\n\v]", code)]
        self._declared: dict[str, list[tuple[int, int]]] = {}
        self._functions: dict[tuple[int, int], str] = {}  # by the span of their bodies
        self._ends: dict[int, int] = {}  # of each pair of braces
        check_pieces(code.count("{"), "brackets")
        opened = []
        for match in re.finditer("[{}]", code):
            if match[0] == "{":
                opened.append(match.start())
            elif opened:
                self._ends[opened.pop()] = match.end()

    def _line(self, position: int) -> int:
        return bisect_left(self._breaks, position) + 1

    def _key(self, position: int, name: str) -> Key:
        name = name.rpartition(".")[2]
        blocks = self._declared.get(name, ())
        return max((start for start, end in blocks if start <= position < end), default=0), name

    def read(self) -> Program:
        code, program = self._code, self._program
        program.is_certain = bool(
            re.search(r"(?m)^\s*(?:#\s*(?:include|if)|`if|end[a-z]{5})|\)\s*\{", code)
        )
        writers = {name: set(places) for name, places in _WRITERS.items()}
        parameters: dict[Key, tuple[str, int]] = {}
        for function in _FUNCTION.finditer(code):
            body = (function.end() - 1, self._ends.get(function.end() - 1, len(code)))
            self._functions[body] = function[1]
            for at, parameter in enumerate(function[2].split(",")):
                for name in re.findall(r"\w+", parameter.partition("[")[0])[-1:]:
                    self._declared.setdefault(name, []).append(body)
                    parameters[body[0], name] = (function[1], at)
                    place = rf"(?:\b{name}\s*\[[^;=]*\]|[;{{}})]\s*\*[\s*(]*{name}\b[\w\s+)]*)"
                    if re.search(rf"{place}\s*[-+^|&]?=(?!=)", code[slice(*body)]):
                        writers.setdefault(function[1], set()).add(at)
        for match in _STATEMENT.finditer(code):
            bodies = (body for body in self._functions if body[0] < match.start() < body[1])
            self._statement(match, next(bodies, None))
        for _ in range(3):  # a function that hands its parameter to a writer is one too
            for key, _line in list(self._handed_to(writers)):
                if key in parameters:
                    writers.setdefault(parameters[key][0], set()).add(parameters[key][1])
        program.changes += self._handed_to(writers)
        self._indirect_changes()
        return program

    def _handed_to(self, writers: dict[str, set[int]]) -> Iterator[tuple[Key, int]]:
        for call in _CALL.finditer(self._code):
            arguments = (call[2] or call[3] or "").split(",")
            is_prototype = re.match(r"\s*\w+[\s*&]+\w", arguments[0])
            for at in () if is_prototype else writers.get(call[1], {0} if call[3] else ()):
                for name in re.findall(r"\w+", "".join(arguments[at : at + 1]))[:1]:
                    yield self._key(call.start(), name), self._line(call.start())

    def _indirect_changes(self) -> None:
        code, changes = self._code, self._program.changes
        for match in _INDIRECT.finditer(code):
            changes.append(
                (self._key(match.end(), match[match.lastindex or 0]), self._line(match.end()))
            )
        pointers = set(_POINTER.findall(code))
        for alias in islice(_ALIAS.finditer(code), 1000):
            if (name := alias[1] or alias[2]) in pointers:
                own, first = self._key(alias.end(), name), self._line(alias.end())
                lines = [line for key, line in changes if key == own and line >= first]
                changes += [(self._key(alias.end(), alias[3]), line) for line in lines[:1]]

    def _statement(self, match: re.Match[str], function: tuple[int, int] | None) -> None:
        code, program, start = self._code, self._program, match.start()
        scope, line = partial(self._key, start), self._line(start)
        if match["macro"]:
            body = code[match.end() : code.find("\n", match.end()) % (len(code) + 1)]
            program.assign_text(match["macro"], line, _respelled(body), scope)
            return
        name, sign = match["name"], match["sign"]
        if (name, sign) == ("return", "{"):
            text = _respelled(code[match.end() - 1 : self._end(match.end() - 1, False)])
            program.assign_text(self._functions[function] if function else "", line, text, scope)
            return
        head = re.split(r"[;{}()]|#.*\n", code[max(start - 200, 0) : start])[-1]
        indices = re.findall(r"\[((?:[^][]|\[[^][]*\])*)\]", match["indices"])
        is_declared = bool(_TYPE.search(head)) or (sign == "=" and bool(re.search(r",\s*\Z", head)))
        if sign == "{" and not (
            is_declared and re.match(r"[\s{]*[\d\"*]", code[match.end() :][:99])
        ):
            return
        if is_declared and function:
            self._declared.setdefault(name, []).append(function)
        if sign == ";":
            if is_declared and indices:
                self._declare(program.assign(name, line, None, scope, ""), head, indices, scope)
            return
        if sign not in ("=", "<=", "<<", "{"):
            return program.change(scope(name), line)
        begin = match.end() - (sign == "{")
        text = code[begin : self._end(begin, sign == "<<")]
        text = "\n" * (self._line(begin) - line) + (f"{{{text}}}" if sign == "<<" else text)
        if indices and not is_declared:
            index = program.size(indices[0], scope, -1) if len(indices) == 1 else -1
            if index < 0 or not indices[0].strip().isdigit():
                return program.change(scope(name), line)
            node = program.expression(_respelled(text), line)
            return program.assign_row(name, line, index, node, scope)
        label = r"(?<=[{,])\s*\[?(\d+)(?:\]\s*=|\s*:)"
        labels = (
            [int(number) for number in re.findall(label, text)] if re.search("[=:]", text) else []
        )
        text = re.sub(label, lambda m: "\n" * m[0].count("\n"), text) if labels else text
        name = "".join(re.findall(r"\b\w+::\Z", head)) * is_declared + name
        found = program.assign_text(name, line, _respelled(text), scope)
        if labels:
            _order(found, labels)
        if is_declared:
            self._declare(found, head, indices, scope)

    def _end(self, position: int, takes_commas: bool) -> int:
        """Where the expression that starts here ends."""
        depth = 0
        stops = re.compile(r"[;]" if takes_commas else r'"[^"]*"|[][(){};,]')
        while stop := stops.search(self._code, position):
            position = stop.end()
            if stop[0][0] == '"':
                continue
            if stop[0] == "{":
                if stop.start() not in self._ends:
                    cause = "this '{' is never closed. Is the file cut short?"
                    raise refusal_at(self._line(position), cause)
                position = self._ends[stop.start()]
            elif stop[0] in "([":
                depth += 1
            elif stop[0] == ";" or not depth:
                return stop.start()
            elif stop[0] != ",":
                depth -= 1
        return len(self._code)

    def _declare(self, found: Definition, head: str, indices: list[str], scope: Scope) -> None:
        size = partial(self._program.size, scope=scope)
        ranges = re.findall(r"\[([^][]+:[^][]+)\]", head.rpartition(",")[2])
        nested = re.findall(r",\s*([^<>,]+)>", head)[::-1] if "array<" in head else []
        sides = []
        for side in [*indices, *nested, *ranges]:
            ends = [size(end.replace("`", ""), unknown=-1) for end in side.split(":")]
            sides.append(
                0 if min(ends) < 0 else abs(ends[0] - ends[-1]) + 1 if ends[1:] else ends[0]
            )
            is_falling = len(ends) > 1 and (ends[0] > ends[1] >= 0 or ends[1] == 0)
            if is_falling and len(sides) == 1 and len(indices + ranges) > 1:
                found.notes.append(
                    f"warning: the rows are taken as they are written, although [{side.strip()}] "
                    "numbers them downwards"
                )
        if bitset := re.search(r"bitset<(\w+)>", head):
            found.width = size(bitset[1])
        elif ranges and len(sides) > 1:
            found.width = sides.pop()
        elif ranges:
            return
        found.sides = tuple(sides)
        if len(sides) == 1 and len(factors := [*indices, *nested, ""][0].split("*")) == 2:
            found.factors = tuple(map(size, factors)) if all(map(size, factors)) else ()


def _order(found: Definition, labels: list[int]) -> None:
    """`[2] = {…}` in C and `2: …` in SystemVerilog say where each row goes."""
    if found.value is None or sorted(labels) != list(range(len(found.value))):
        found.value = None
    elif labels != sorted(labels):
        places = sorted(range(len(labels)), key=labels.__getitem__)
        rows, lines = found.value, found.value.lines
        found.value = Items([rows[at] for at in places], [lines[at] for at in places])
        found.notes.append(BY_INDEX)
