"""From a note, a paper or source code to its assignments, and the text that is left over."""

import re
from bisect import bisect
from collections.abc import Callable, Iterable
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.readers.shared.charsets import decode, normalise
from blockcoder.readers.shared.comments import split_comments
from blockcoder.readers.shared.latex import ROW_END, undecorated
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.readers.shared.source import contents, notes_of, refusals_of
from blockcoder.support.arguments import AnyPath
from blockcoder.support.errors import Refusal

MOST_BYTES, MOST_LINES = 1_000_000, 10_000
RTL = "For an encoder in Verilog, use --rtl."
XOR = r"(?:[\^+]|\b(?i:xn?or)\b)"
NEGATION = r"(?:[~!](?!=)|\b(?i:not|xnor)\b)"
_INVERSION = r"(?i)(?<![a-z])(?:inver[ts]\w*|inv(?![a-z])|negat\w*|complement\w*|odd.parity)"
_TARGET = r"\b[A-Za-z_]\w{0,80}+(?: ?\[[^\]\n]{1,40}\]| ?\([^()\n]{1,40}\))?"
_HEAD = re.compile(rf"({_TARGET})\s{{0,99}}+((?:<<|>>|[-<:^|&+*])?=)(?![=>])")
_COMMENT = re.compile(
    r'(?s:/\*.*?(?:\*/|\Z)|""".*?"""|<!--.*?(?:-->|\Z))|(?://|--).*|^ *%.*'
    r"|#(?![\d(]|(?:define|if|ifn?def|else|elif|endif)\b).*"
    r"|(?<!\\)%(?! *\d+[uU]? *(?:\W|$)(?!\w)).*",
    re.MULTILINE,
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
_SPELLINGS = (  # in order
    (r"\\$|\{\}|\*\*(?=[A-Za-z])|(?<=\w)\*\*(?! ?\d)", " "),
    (r"_\{ *(\d+) *\}|<sub>(\d+)</sub>", r"_\1\2"),
    (r"(?<=\w)<(\d+(?::\d+)?)>", r"[\1]"),
    (r"\b([A-Za-z_]{2,80})(?:\.|->)(?=[a-z_]\w{0,80}[\[(\d])", r"\1_"),
    (r"\\(?:overline|bar) ?\{(\w+)\}(_\d+)", r"~\1\2"),
    (r"\\(?:overline|bar|neg|lnot)(?![a-z])", "~"),
    (r"\\(?:oplus|veebar)(?![a-z])|\(\+\)", "^"),
    (r"\\(?:equiv|gets|leftarrow|coloneqq)\b", "="),
    (r"\\(?:cdot|times|land|wedge)\b", "*"),
    (r"\\(?=%)", ""),
    (r"(?i)\( *\\?b?mod(?:ulo)? *2 *\)|\\[pb]?mod *(?:\{2\}|2\b)|\bmod(?:ulo)? ?2\b", " % 2"),
    (r"(?<=[\d)\]]) +\(\d+(?:\.\d+)?\)(?= *$)", ""),
    (r"\((?:unsigned|(?:unsigned )?(?:char|int|long)|bool|u?int\d+_t|u\d+)\)|\b\d+'(?=\()", ""),
    (r"^ *(?:printf?|display|puts) ?\(.*", ""),
    (r"^ *#define +(\w+)(?:\(\w+\))? +(?=\S)", r"\1 = "),
    (r'^ *\|(.*)\| *$|^ *"(.*)"[,; ]*$', r"\1\2"),
    (rf"^( *{_TARGET}) *[|:,;](?=[^=\n]*\d[])]? *{XOR}[^=\n]*$)", r"\1 ="),
    (rf"^ *({_TARGET}(?: *{XOR} *{_TARGET})++) *= *({_TARGET})(?=[ ,;.]*$)", r"\2 = \1"),
    (r"^ *(?:[-*+>]|\d+[.)]) (?=[^=\n^+]*=)", ""),
)
_CONTROL = re.compile(
    r"\b(?:if|for|foreach|while|case[xz]?|switch|repeat) ?\(|\bfor \w+ (?:in\b|=)|\bposedge\b"
    r"|\bnegedge\b|_edge ?\(|^ *(?:\w+ ?: *)?#?(?:ifdef|else|elif|elsif|ELSE)\b|^ *#if\b"
    r"|^ *#?ifndef (?!\w*_H_*$)|^ *(?:\w+ ?: *)?(?:if|while|case|IF|CASE) (?:\S+$|.*"
    r"(?:[:=]|\b(?i:then|generate|is) *$))|^ *If .*(?:=|: *$)",
    re.MULTILINE,
)
_SCOPE_END = re.compile(r"^(?:\}|def )|\bend(?:function|module|if| process)\b", re.MULTILINE)


class Statement(NamedTuple):
    line: int
    last_line: int
    target: str
    operator: str
    body: str
    is_code: bool

    def refusal(self, cause: object) -> Refusal:
        shown = quote(f"{self.target} {self.operator} {self.body}")
        return refusal_at(self.line, f"in {shown}, {cause}")


def load(source: AnyPath, read: Callable[[str], tuple[Code, list[str]]]) -> tuple[Code, list[str]]:
    """What `read` makes of a file's text, with the file's name on each note and refusal."""
    data, name = contents(source, MOST_BYTES)
    with refusals_of(name):
        if len(data) > MOST_BYTES:
            raise Refusal("it is past the size limit of 1 MB. Keep the code alone, or use -P.")
        text = normalise(decode(data) if isinstance(data, bytes) else data)
        if text.count("\n") > MOST_LINES:
            raise Refusal(f"it has more than {MOST_LINES} lines. Keep the code alone.")
        if re.search(rf"\b\w{{{MAX_LENGTH + 9}}}", text):
            raise Refusal("a name or a number in it is past the size limit. Keep the code alone.")
        # Runs of blanks mean nothing past two, and would slow the patterns.
        code, notes = read(re.sub(r" {3,}", "  ", text.translate(_SIGNS)))
    if "1" not in code.offset and (said := re.search(_INVERSION, text)):
        notes.append(f"warning: it says {quote(said[0])}, but negates no check bit. See --offset")
    return code, notes_of(name, notes)


def spans(numbers: Iterable[int]) -> str:
    """
    >>> spans([1, 2, 3, 7])
    '1-3, 7'
    """
    present = set(numbers)
    starts = sorted(n for n in present if n - 1 not in present)
    ends = sorted(n for n in present if n + 1 not in present)
    runs = [f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True)]
    return ", ".join(runs[:8]) + ", …" * (len(runs) > 8)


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
            line = text.count("\n", 0, macro.start()) + 1
            raise refusal_at(line, "this macro is not (x >> n) & 1. Write the bits as d[3].")
    is_latex = re.search(r"\\\\|\\begin|\\oplus", text)
    text = undecorated(re.sub(_BREAK, "\v", text))
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text, flags=re.MULTILINE)
    return text.replace("&", " ") if is_latex else text


def _body_end(text: str, start: int, limit: int) -> int:
    depth = 0
    for mark in re.compile(r"[][(){};,]|(?<![. ])\.(?!\S)|[\n\v]\s*").finditer(text, start, limit):
        sign, at = mark[0][0], mark.start()
        depth += (sign in "([{") - (sign in ")]}")
        if sign == ";" or depth < 0 or (depth == 0 and sign in ",."):
            return at
        if depth == 0 and sign in "\n\v":
            before = text[max(at - 40, 0) : at].rstrip()
            if not _OPEN_END.search(before) and not _CONTINUED.match(text, at, limit):
                return at
    return limit


def statements(text: str) -> tuple[list[Statement], list[str]]:
    """The assignments in plain text, and what else each line holds, with a NUL for each of them."""
    breaks = [found.start() for found in re.finditer("\n", text)]
    heads = list(_HEAD.finditer(text))
    if len(heads) > MOST_LINES:
        raise Refusal(f"it has more than {MOST_LINES} assignments. Keep the code alone.")
    found, rest, done = [], [], 0
    for head, limit in zip(heads, [*(h.start() for h in heads[1:]), len(text)], strict=False):
        end = _body_end(text, head.end(), limit)
        body = " ".join(text[head.end() : end].split())
        body = body.removesuffix(" and").removesuffix(" .") if ".." not in body else body
        line = bisect(breaks, head.start()) + 1
        last, is_code = bisect(breaks, end - 1) + 1, text[end : end + 1] == ";"
        found.append(Statement(line, last, head[1], head[2], body, is_code))
        rest += [text[done : head.start()], "\0" + "\0\n" * text.count("\n", head.start(), end)]
        done = end
    return found, "".join([*rest, text[done:]]).split("\n")


def check_unconditional(text: str, first: int, last: int) -> None:
    """Refuse a condition, a loop or a clock that may govern the lines from first to last."""
    lines = text.split("\n")
    start = max((n for n in range(first - 1) if _SCOPE_END.search(lines[n])), default=0)
    for number, line in enumerate(lines[start:last], start + 1):
        if _CONTROL.search(line):
            cause = "puts the equations under a condition, a loop or a clock"
            raise refusal_at(number, f"{quote(line)} {cause}. Write each once, alone. {RTL}")
