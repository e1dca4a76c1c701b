"""MATLAB and Octave scripts and functions."""

import re
from collections.abc import Iterator
from functools import partial

from blockcoder.readers.programs.program import Program, Scope, Variable
from blockcoder.readers.shared.comments import split_comments, string_of_bits
from blockcoder.readers.shared.preprocessor import Branch
from blockcoder.readers.shared.results import MAX_PIECES

_ASIDES = re.compile(
    r"""
      [%\#]\{[ \t]*\n(?s:.*?)(?:[%\#]\}|\Z) | [%\#].* | (?<=\.\.\.).+   # comments
    | "[^"\n]*" | '(?<![\w)\]}.']')(?:[^'\n]|'')*'                     # strings, but no transpose
    """,
    re.VERBOSE,
)
_OTHER_LANGUAGE = re.compile(r":=|<-|\bnp\.|\bvector\(\[|\\[a-z]{3}|\[\s*\[[^][;]*\]\s*,[ \t]*\[")
_ELIDED_ROWS = re.compile(r"\n[ \t]*\.\.\.[ \t]*\n[^][]*\]")
_KEYWORD = re.compile(
    r"(?:function|for|parfor|while|if|else|elseif|switch|case|otherwise|end\w*|try|catch|return"
    r"|break|continue|global|persistent|classdef|properties|methods|clc|clear\w*|close|hold|grid"
    r"|format|pkg|figure|tic|toc|load|save|axis|warning|syms)\b"
)
_INDEX = r"[({](?:[=<>~!]=|[^=])*[)}]"
_ASSIGNMENT = re.compile(
    rf"(?s)(?P<name>\[[\w\s,~.]*\]|[A-Za-z][\w.]*)\s*(?P<index>{_INDEX})?"
    r"\s*(?P<operator>\.?[-+*/^|&]?)=(?!=)[ \t]*(?P<value>.*)"
)
_CALL = re.compile(r"(?s)[A-Za-z][\w.]*(?:\s?\(.*\))?'?")
_INNER_TARGET = re.compile(r"([A-Za-z][\w.]*)\s*(?:\((?:[^()]|\([^()]*\))*\))?\s*[-+*/^|&]?=(?!=)")


def read_matlab(text: str) -> Program | None:
    """None unless nearly every line is a statement."""
    if "=" not in text or text.count("\n") + text.count(";") + text.count("[") > MAX_PIECES:
        return None
    code, comments = split_comments(text, _ASIDES, string_of_bits)
    if _OTHER_LANGUAGE.search(code) or _ELIDED_ROWS.search(code):
        return None
    # "\v" counts as a line of the file, but ends no row.
    statements = list(_statements(re.sub(r"\.\.\.[ \t]*\n", "\v", code)))
    prose = [statement for _, statement in statements if not _is_code(statement)]
    has_bare_rows = any(re.match(r"[-\d\[|]", statement) for statement in prose)
    if has_bare_rows or 5 * len(prose) >= len(statements):
        return None
    program = Program(text, comments, "matlab")
    program.is_certain = bool(re.search(r"=.*[A-Za-z]\w*\(|\n\s*end\b", code))
    scope = partial(_variable, 0)
    blocks: list[tuple[int, bool | None]] = []
    for line, statement in statements:
        if re.match(r"function\b", statement):
            scope = partial(_variable, line)
        if assignment := _ASSIGNMENT.match(statement):
            _assign(program, assignment, line, scope)
        else:
            _follow_blocks(program, blocks, statement, line, scope)
            for name in _changed_names(statement, program.lines[line - 1]):
                program.change(scope(name), line)
    return program


def _is_code(statement: str) -> bool:
    return bool(
        _KEYWORD.match(statement) or _ASSIGNMENT.match(statement) or _CALL.fullmatch(statement)
    )


def _variable(function_line: int, name: str) -> Variable:
    return function_line, name


def _assign(program: Program, assignment: re.Match[str], line: int, scope: Scope) -> None:
    name, index, operator, value = assignment.groups()
    row = re.fullmatch(r"\(\s*(\d{1,5})\s*,\s*:\s*\)", index or "")
    if name.startswith("["):
        for output in re.findall(r"[\w.]+", name):
            # A function gives these, whatever it is handed.
            program.assign(output, line, f"[~] = {value}", scope)
    elif row and not operator:
        program.assign_row(name, line, int(row[1]) - 1, value, scope)
    elif index or operator:
        program.change(scope(name.rstrip(".")), line)
    else:
        program.assign(name, line, value, scope)


def _changed_names(statement: str, written: str) -> list[str]:
    """What a statement that is no plain assignment sets, as in `if x G(1) = 0` or `load f G`."""
    if re.match(r"(?:eval\w*|assignin|load)\b", statement):
        return re.findall(r"(?<![\w.])[A-Za-z]\w*(?![\w.])", written)
    if re.match(r"function\b", statement) or _CALL.fullmatch(statement):
        return []
    if _KEYWORD.match(statement):
        return _INNER_TARGET.findall(statement)
    return re.findall(r"^(\w+)(?:\(.*\))?(?:\+\+|--)", statement)


def _follow_blocks(
    program: Program, blocks: list[tuple[int, bool | None]], statement: str, line: int, scope: Scope
) -> None:
    """Note the branches of each `if`. `blocks` has the line and the truth of those still open."""
    keyword, condition = re.split(r"(?!\w)", statement, maxsplit=1)
    holds = None
    if keyword in ("if", "elseif", "while"):
        holds = program.truth(condition, scope)
    if blocks and keyword in ("else", "elseif", "end", "endif", "endfor", "endwhile", "endswitch"):
        first, held = blocks.pop()
        if held is not True:
            program.branches.append(Branch(first, line, held is False, is_default=held is None))
        if held is True:
            holds = False
    if keyword in ("if", "elseif", "else", "for", "parfor", "while", "switch", "try"):
        blocks.append((line, holds))


def _statements(code: str) -> Iterator[tuple[int, str]]:
    """Each statement with its line. Outside brackets, a comma, semicolon or line end ends one."""
    outside = re.compile(r"[][(){};,\n]|\Z")
    inside = re.compile(r"[][(){}]|\Z")
    start = 0
    position = 0
    line = 1
    depth = 0
    while position <= len(code):
        mark = (inside if depth else outside).search(code, position)
        assert mark is not None
        position = mark.start() + 1
        if mark[0] in ("(", "[", "{"):
            depth += 1
        elif mark[0] in (")", "]", "}"):
            depth = max(depth - 1, 0)
        else:
            statement = code[start : mark.start()]
            if depth:
                yield line, "["  # what is never closed is no statement
            elif statement.strip():
                yield line, statement.strip()
            passed = code[start:position]
            line += passed.count("\n") + passed.count("\v")
            start = position
