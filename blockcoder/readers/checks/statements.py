"""From a note, a paper or source code to its assignments, and the text that is left over."""

import re
from bisect import bisect
from collections.abc import Callable, Iterable
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.readers.shared.charsets import decode, normalise
from blockcoder.readers.shared.comments import line_at, split_comments
from blockcoder.readers.shared.latex import ROW_END, undecorated
from blockcoder.readers.shared.preprocessor import Branch, preprocess
from blockcoder.readers.shared.results import listed, quote, refusal_at
from blockcoder.readers.shared.source import contents, notes_of, refusals_of
from blockcoder.support.arguments import AnyPath
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

MOST_BYTES = 1_000_000
MOST_LINES = 10_000
TAKEN = "\0"  # marks the place of an assignment in the text that is left over
XOR = r"(?:[\^+]|\b(?i:xn?or)\b)"
NEGATION = r"(?:[~!](?!=)|\b(?i:not|xnor)\b)"
# Takes the parity of a whole vector: Verilog's prefix ^, or a function that counts or adds bits.
REDUCTION = (
    r"(?:(?:^|(?<=[,{(~|=])) ?\^|(?i:\b\w*(?:parity|popcount|countones|count_ones|bit_?count"
    r"|xor_?reduce)\w*|\b(?:sum|reduce)|\.count|\.xor) ?\()"
)
# Words, or a gate of Verilog, that define a check bit in a way that is not read.
FURTHER_CHECK = re.compile(
    r"(?i)\b(?:overall|global|extra|additional|extended|total)[ _](?:parity|check)"
    r"|^\W*(?:define )?overall\b|^\W*\w{1,3}(?:\[\d+\])? *[=:] *(?:the )?(?:xor|parity|sum) of"
    r"|^(?!.*(?:\beach\b|select)).*\b(?:parity|xor|sum) (?:of|over) "
    r"(?:all|every|the (?:whole|other))"
    r"|^\s*xn?or\b[\w ]*\(|\w*(?:parity|xor)\w* +(?:#\(.*\) *)?\w+ *\( *\."
)
# A call on the message that can be no check bit.
_HARMLESS_CALL = re.compile(r"(?i)cod|list|tuple|array|bits|len|int|str|map|range|cat|stack|join")
_INVERSION = r"(?i)(?<![a-z])(?:inver[ts]\w*|inv(?![a-z])|negat\w*|complement\w*|odd.parity)"
_TARGET = r"\b[A-Za-z_]\w{0,80}+(?: ?\[[^\]\n]{1,40}\]| ?\([^()\n]{1,40}\))?"
_HEAD = re.compile(rf"({_TARGET})\s{{0,99}}+((?:<<|>>|[-<:^|&+*])?=)(?![=>])")
# `#` opens no comment in a delay, a directive or a spreadsheet's error.
_COMMENT = re.compile(
    r"""
      (?s: /\*.*?(?:\*/|\Z) | "{3}.*?"{3} | '{3}.*?'{3} | <!--.*?(?:-->|\Z) )
    | %\{\ *\n(?s:.*?)(?:%\}|\Z) | (?://|--(?!\w*\ ?\))).* | ^\ *%.*   # but no `i--)`
    | \#(?![\d(]|(?:define|undef|if|ifn?def|else|elif|endif)\b|N/A|[A-Z/0]{3,6}[!?]).*
    | (?<!\\)%(?!\ *\d+[uU]?\ *(?:\W|$)(?!\w)).*                # but no `% 2`
    """,
    re.MULTILINE | re.VERBOSE,
)
_GOES_ON = r"[\^+&|*=]|\b(?:xn?or|n?and|n?or)\b"
_OPEN_END = re.compile(rf"(?:{_GOES_ON}|~|\bnot)$", re.IGNORECASE)
_CONTINUED = re.compile(rf"\s*+(?:{_GOES_ON}|[?%]|~\^|(?:when|mod|<<|>>)\b)", re.IGNORECASE)
_BIT_MACRO = r"#define\w*bit\((\w+),(\w+)\)\(*\1\)?>>\(?\2\)*&(0x0*)?1u?l*\)*"
_SIGNS = str.maketrans(
    dict(zip("₀₁₂₃₄₅₆₇₈₉⊕⊻⨁¬≡←≔×∧∨\t", "0123456789^^^~===**| ", strict=True)) | dict.fromkeys("$`")
)
# "\v" ends a row of LaTeX without counting as a line of the file.
_BREAK = rf"\\(?:begin|end)\{{[\w*]+\}}(?:\{{[lcr|\d ]+\}})?|{ROW_END}|\\[][]|<br ?/?>"
# Each notation for the same thing, and its one spelling. The order matters.
_SPELLINGS = (
    (r"\\$|\{\}|\*\*(?=[A-Za-z])|(?<=\w)\*\*(?! ?\d)", " "),  # line joins, and Markdown's bold
    (r"_\{ *(\d+) *\}|<sub>(\d+)</sub>", r"_\1\2"),
    (r"(?<=\w)<(\d+(?::\d+)?)>", r"(\1)"),  # d<3>
    (r"\b([A-Za-z_]{2,80})(?:\.|->)(?=[a-z_]\w{0,80}[\[(\d])(?!count\(|append\(|rev)", r"\1_"),
    (r"\\(?:overline|bar) ?\{(\w+)\}(_\d+)", r"~\1\2"),
    (r"\\(?:overline|bar|neg|lnot)(?![a-z])", "~"),
    (r"\\(?:oplus|veebar)(?![a-z])|\(\+\)", "^"),
    (r"\\(?:equiv|gets|leftarrow|coloneqq)\b", "="),
    (r"\\(?:cdot|times|land|wedge)\b", "*"),
    (r"\\(?=%)", ""),
    (r"(?i)\( *\\?b?mod(?:ulo)? *2 *\)|\\[pb]?mod *(?:\{2\}|2\b)|\bmod(?:ulo)? ?2\b", " % 2"),
    (r"(?<=[\d)\]]) +\(\d+(?:\.\d+)?\)(?= *$)", ""),  # the number of an equation
    # Casts
    (r"\((?:unsigned|(?:unsigned )?(?:char|int|long)|bool|u?int\d+_t|u\d+)\)|\b\d+'(?=\()", ""),
    (r"^ *(?:printf?|display|puts) ?\(.*", ""),
    (r"^ *#define +(\w+)(?:\(\w+\))? +(?=\S)", r"\1 = "),
    (r'^ *\|(.*)\| *$|^ *"(.*)"[,; ]*$', r"\1\2"),  # the row of a table, or a quoted line
    (rf"^( *{_TARGET}) *[|:,;](?=[^=\n]*\d[])]? *{XOR}[^=\n]*$)", r"\1 ="),  # p1: d1 + d2
    # d1 + d2 = p1
    (rf"^ *({_TARGET}(?: *{XOR} *{_TARGET})++) *= *({_TARGET})(?=[ ,;.]*$)", r"\2 = \1"),
    (r"^ *(?:[-*+>]|\d+[.)]) (?=[^=\n^+]*=)", ""),  # the bullet of a list
)
_CONTROL = re.compile(
    r"\b(?:if|for|foreach|while|case[xz]?|switch|repeat) ?\(|\bfor \w+ (?:in\b|=)|\bposedge\b"
    r"|\bnegedge\b|_edge ?\(|^ *(?:\w+ ?: *)?#?(?:ifdef|else|elif|elsif|ELSE)\b|^ *#if\b"
    r"|^ *#?ifndef (?!\w*_H_*$)|^ *(?:\w+ ?: *)?(?:if|while|case|IF|CASE) (?:\S+$|.*"
    r"(?:[:=]|\b(?i:then|generate|is) *$))|^ *If .*(?:=|: *$)",
    re.MULTILINE,
)
_SCOPE_END = re.compile(r"^(?:\}|def )|\bend(?:function|module|if| process)\b", re.MULTILINE)


def for_rtl() -> str:
    """The advice that ends a refusal of something that only a compiler could read."""
    return f"For an encoder in Verilog, use {option('rtl')}."


class Source(NamedTuple):
    """A file's text without its dead branches, and the branches that it does not settle."""

    text: str
    open_branches: list[Branch]

    def check_settled(self, lines: list[int]) -> None:
        """Refuse if a macro from outside the file decides which of these lines count."""
        for branch in self.open_branches:
            inside = [line for line in lines if branch.holds(line)]
            if inside and not (branch.is_default and inside == lines):
                directive = self.text.split("\n")[branch.first - 1]
                raise refusal_at(
                    branch.first,
                    f"{quote(directive)} puts a check bit under a condition that the file does "
                    "not settle. Keep the lines that are in use.",
                )


class Statement(NamedTuple):
    """An assignment. `is_code`: it ends in a semicolon."""

    line: int
    last_line: int
    target: str
    operator: str
    body: str
    is_code: bool

    def refusal(self, cause: object) -> Refusal:
        shown = quote(f"{self.target} {self.operator} {self.body}")
        return refusal_at(self.line, f"in {shown}, {cause}")


def load(
    source: AnyPath, read: Callable[[Source], tuple[Code, list[str]]]
) -> tuple[Code, list[str]]:
    """What `read` makes of a file's text, with the file's name on each note and refusal."""
    data, name = contents(source, MOST_BYTES)
    with refusals_of(name):
        if len(data) > MOST_BYTES:
            raise Refusal("it is past the size limit of 1 MB. Keep the code alone.")
        text = normalise(decode(data) if isinstance(data, bytes) else data)
        if text.count("\n") > MOST_LINES:
            raise Refusal(f"it has more than {MOST_LINES} lines. Keep the code alone.")
        if re.search(rf"\b\w{{{MAX_LENGTH + 9}}}", text):
            raise Refusal("a name or a number in it is past the size limit. Keep the code alone.")
        text, branches = preprocess(text)
        # Runs of blanks mean nothing past two, but for an indent, and would slow the patterns.
        text = re.sub(r"(?<=\S) {3,}| {41,}", "  ", text.translate(_SIGNS))
        code, notes = read(Source(text, [branch for branch in branches if not branch.is_dead]))
    said = re.search(_INVERSION, text)
    if said and "1" not in code.offset:
        notes.append(
            f"warning: it says {quote(said[0])}, but negates no check bit. See {option('offset')}"
        )
    return code, notes_of(name, notes)


def has_unknown_call(body: str) -> bool:
    """Whether a whole variable is handed to a function that may compute a check bit of it."""
    callees = re.findall(r"(\w+)\( *[A-Za-z_]\w* *[,)]", body)
    return not all(map(_HARMLESS_CALL.search, callees))


def spans(numbers: Iterable[int]) -> str:
    """The numbers as ranges.

    >>> spans([1, 2, 3, 7])
    '1-3, 7'
    """
    present = set(numbers)
    starts = sorted(n for n in present if n - 1 not in present)
    ends = sorted(n for n in present if n + 1 not in present)
    runs = [f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True)]
    return listed(runs, 8)


def without_comments(text: str) -> str:
    return split_comments(text, _COMMENT)[0]


def plain(text: str) -> str:
    r"""The same lines, with one spelling for each operator.

    >>> plain(r"p_{1} &= \bar{d}_1 \oplus d_2 % even")
    'p_1  = ~d_1 ^ d_2  '
    """
    text = without_comments(text)
    for macro in re.finditer(r"(?i)#define +(?:get_?)?bit\(\w+,.*", text):
        if not re.fullmatch(_BIT_MACRO, macro[0].lower().replace(" ", "")):
            line = line_at(text, macro.start())
            raise refusal_at(line, "this macro is not (x >> n) & 1. Write the bits as d[3].")
    is_latex = re.search(r"\\\\|\\begin|\\oplus", text)
    text = undecorated(re.sub(_BREAK, "\v", text))
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text, flags=re.MULTILINE)
    return text.replace("&", " ") if is_latex else text


def _body_end(text: str, start: int, limit: int) -> int:
    """Where the expression that begins at `start` ends. It may go on over several lines."""
    depth = 0
    marks = re.compile(r"[][(){};,]|(?<![. ])\.(?!\S)|[\n\v]\s*")
    for mark in marks.finditer(text, start, limit):
        sign, position = mark[0][0], mark.start()
        if sign in "([{":
            depth += 1
        elif sign in ")]}":
            depth -= 1
        if sign == ";" or depth < 0 or (depth == 0 and sign in ",."):
            return position
        if depth == 0 and sign in "\n\v":
            before = text[max(position - 40, 0) : position].rstrip()
            if not _OPEN_END.search(before) and not _CONTINUED.match(text, position, limit):
                return position
    return limit


def statements(text: str) -> tuple[list[Statement], list[str]]:
    """The assignments in plain text, and the lines with `TAKEN` in the place of each."""
    breaks = [found.start() for found in re.finditer("\n", text)]
    heads = list(_HEAD.finditer(text))
    if len(heads) > MOST_LINES:
        raise Refusal(f"it has more than {MOST_LINES} assignments. Keep the code alone.")
    limits = [head.start() for head in heads[1:]] + [len(text)]
    found = []
    rest = []
    done = 0
    for head, limit in zip(heads, limits, strict=False):
        end = _body_end(text, head.end(), limit)
        body = " ".join(text[head.end() : end].split())
        if ".." not in body:
            body = body.removesuffix(" and").removesuffix(" .")  # of the sentence around it
        line = bisect(breaks, head.start()) + 1
        last_line = bisect(breaks, end - 1) + 1
        found.append(Statement(line, last_line, head[1], head[2], body, text.startswith(";", end)))
        line_ends = text.count("\n", head.start(), end)
        rest += [text[done : head.start()], TAKEN, f"{TAKEN}\n" * line_ends]
        done = end
    return found, "".join([*rest, text[done:]]).split("\n")


def check_unconditional(text: str, first: int, last: int) -> None:
    """Refuse a condition, a loop or a clock that may govern the lines from first to last."""
    lines = text.split("\n")
    start = max((n for n in range(first - 1) if _SCOPE_END.search(lines[n])), default=0)
    for number, line in enumerate(lines[start:last], start + 1):
        if _CONTROL.search(line):
            cause = "puts the equations under a condition, a loop or a clock"
            advice = f"Write each once, alone. {for_rtl()}"
            raise refusal_at(number, f"{quote(line)} {cause}. {advice}")
        if number < last and _returns_before_the_rest(lines[number - 1 : last]):
            cause = "comes before a check bit that is then never reached"
            raise refusal_at(number, f"{quote(line)} {cause}. Keep the lines that are in use.")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _returns_before_the_rest(lines: list[str]) -> bool:
    """Whether the first line is a whole `return`, and the last is in the same function."""
    first = lines[0].rstrip()
    if not re.match(r" *return\b", first) or _OPEN_END.search(first):
        return False
    is_whole = len(re.findall(r"[\[({]", first)) == len(re.findall(r"[\])}]", first))
    rest = "\n".join(lines[1:])
    function_ends = re.search(r"\}|\b(?:def|end\w*)\b", rest) or _indent(lines[-1]) < _indent(first)
    return is_whole and not _CONTINUED.match(rest) and not function_ends
