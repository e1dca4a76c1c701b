"""MATLAB and Octave scripts and functions."""

import re
from collections.abc import Iterator
from functools import partial

from blockcoder.readers.programs.syntax import Program, string_of_bits
from blockcoder.readers.programs.values import Key
from blockcoder.readers.shared.comments import split_comments
from blockcoder.readers.shared.results import MAX_PIECES

_ASIDES = re.compile(
    r"[%#]\{[ \t]*\n(?s:.*?)(?:[%#]\}|\Z)|[%#].*|(?<=\.\.\.).+"
    r"""|"[^"\n]*"|'(?<![\w)\]}.']')(?:[^'\n]|'')*'"""
)
_OTHER_LANGUAGE = re.compile(r":=|<-|\\[a-z]{3}|\[\s*\[[^][;]*\]\s*,[ \t]*\[")
_KEYWORD = re.compile(
    r"(?:function|for|parfor|while|if|else|elseif|switch|case|otherwise|end\w*|try|catch|return"
    r"|break|continue|global|persistent|classdef|properties|methods|clc|clear\w*|close|hold|grid"
    r"|format|pkg|figure|tic|toc|load|save|axis|warning|syms)\b"
)
_ASSIGNMENT = re.compile(
    r"(?s)(\[[\w\s,~.]*\]|[A-Za-z][\w.]*)\s*([({](?:[=<>~!]=|[^=])*[)}])?"
    r"\s*([-+*^|&]?)=(?!=)[ \t]*(.*)"
)
_BITS = r"[01](?:[ \t]*+,?[ \t]*+(?<=[ \t,])[01](?![\w.']))*+(?![\w.'])"
_TOKEN = re.compile(rf"""{_BITS}|"[^"]*"|\d[\w.]*|[A-Za-z_][\w.]*(?<!\.)|\.'|[ \t\v]+|[\s\S]""")


def read_matlab(text: str) -> Program | None:
    """None unless nearly every line is a statement."""
    if "=" not in text or text.count("\n") + text.count(";") + text.count("[") > MAX_PIECES:
        return None
    code, comments = split_comments(text, _ASIDES, string_of_bits)
    if _OTHER_LANGUAGE.search(code) or re.search(r"\n[ \t]*\.\.\.[ \t]*\n[^][]*\]", code):
        return None
    statements = list(_statements(re.sub(r"\.\.\.[ \t]*\n", "\v", code)))
    odd = [s for _, s in statements if not (_KEYWORD.match(s) or _ASSIGNMENT.match(s))]
    prose = [s for s in odd if not re.fullmatch(r"(?s)[A-Za-z][\w.]*(?:\s?\(.*\))?'?", s)]
    if 5 * len(prose) >= len(statements) or any(re.match(r"[-\d\[|]", s) for s in prose):
        return None
    program = Program(text, comments)
    program.fills_by_column = True
    program.is_certain = bool(re.search(r"=.*[A-Za-z]\w*\(|\n\s*end\b", code))
    function = 0
    for line, statement in statements:
        function = line if re.match(r"function\b", statement) else function
        scope = partial(_key, function)
        if not (match := _ASSIGNMENT.match(statement)):
            continue
        name, index, operator, value = match.groups()
        row = re.fullmatch(r"\(\s*(\d{1,5})\s*,\s*:\s*\)", index or "")
        if name[0] == "[":
            for output in re.findall(r"[\w.]+", name):
                program.assign(output, line, None, scope, value)
        elif row and not operator:
            node = program.expression(_respelled(value), line)
            program.assign_row(name, line, int(row[1]) - 1, node, scope)
        elif index or operator:
            program.change(scope(name), line)
        else:
            program.assign(name, line, program.expression(_respelled(value), line), scope, value)
    return program


def _key(function: int, name: str) -> Key:
    return function, name


def _statements(code: str) -> Iterator[tuple[int, str]]:
    start, line, position, depth = 0, 1, 0, 0
    outside, inside = re.compile(r"[][(){};,\n]|\Z"), re.compile(r"[][(){}]|\Z")
    while position <= len(code) and (mark := (inside if depth else outside).search(code, position)):
        position = mark.start() + 1
        if mark[0] and mark[0] in "([{)]}":
            depth = max(depth + (1 if mark[0] in "([{" else -1), 0)
            continue
        statement = code[start : mark.start()]
        if statement.strip():
            yield (
                line,
                "[" * bool(depth) + statement.strip(),
            )  # what is never closed is no statement
        line += statement.count("\n") + statement.count("\v") + (mark[0] == "\n")
        start = position


def _respelled(text: str) -> str:
    """The expression as Python has it: `[1 0; 0 1]'` is `_stacked([1, 0], [0, 1]).T`."""
    pieces, opened = [], [""]
    ended = spaced = False  # whether an operand has just ended, and a space follows it
    for token in _TOKEN.findall(text):
        in_rows, piece = opened[-1] == "[", token
        if token[0] in " \t\v":
            pieces.append("\n" * token.count("\v"))
            spaced = True
            continue
        starts = token[0].isalnum() or token[0] in '"[(-~'
        if in_rows and ended and spaced and starts:
            pieces.append(",")
        if token in ("[", "("):
            opened.append(token)
            piece = "_stacked([" if token == "[" else token
        elif token in ("]", ")") and opened[1:]:
            piece = "])" if opened.pop() == "[" else token
        elif token in (";", "\n") and in_rows:
            piece = f"],{token.strip(';')}["
        elif token in ("'", ".'"):
            piece = ".T"
        elif token == "^":
            piece = "**"
        elif re.fullmatch(r"0\d+", token):
            piece = f'"{token}"'
        elif token[0] in "01" and not token.strip("01, \t"):
            piece = ",".join(token.replace(",", " ").split())
        pieces.append(piece if token != "|" or not in_rows else ",")  # a drawn partition
        ended, spaced = token[-1].isalnum() or token[-1] in "\"]).'_", False
    return "".join(pieces)
