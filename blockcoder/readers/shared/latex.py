"""LaTeX: the formulas of a paper, matrices as brackets, and text without its typesetting."""

import re

from blockcoder.readers.shared.comments import line_ends
from blockcoder.readers.shared.results import check_pieces

SOFT_BREAK = "\v"  # a line end that ends no row
ROW_END = r"\\\\(?:\[[\d.]+[a-z]{2}\])?|\\cr\b"
PAPER = re.compile(
    r"(?m)^[ \t]*\\(?:documentclass|section|begin\{(?:document|lstlisting|verbatim|minted))"
)
_ENVIRONMENT = r"(?:[pbBvV]?(?:small|Nice)?[mM]atrix\*?|array|tabular)"
_BRACES = r"\{(?:[^{}]|\{[^{}]{0,40}\}){0,9000}\}"
_LATEX_MATRIX = re.compile(
    rf"\\begin\{{(?:(?:array|tabular)\}}(?:\[\w\])?\s*{_BRACES}|{_ENVIRONMENT}\}}(?:\[[\w|]+\])?)"
    rf"|\\end\{{{_ENVIRONMENT}\}}"
)
_LATEX_ROW = re.compile(r"[01]\W*&\W*[01]|[01]{3}")
_LISTING = re.compile(
    r"\\begin\{(lstlisting|[vV]erbatim\*?|minted|alltt|comment)\}.*(?P<code>(?s:.*?))(?:\\end\{\1\}|\Z)"
    r"|\\(?:verb\*?|lstinline)([^\w\s{]).*?\3|\\iffalse\b(?s:.*?)\\fi\b|\\end\{document\}(?s:.*)"
)
_FORMULA_EDGE = re.compile(
    r"(?<!\\)(?:\\[][()]|\$\$?)|\n[ \t]*\n(?![^$]{0,9}&)"
    r"|\\(?:begin|end)\{(?:equation|align|gather|eqnarray|displaymath|center|table|document)\*?\}"
)
_SIZING = r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])"
_TYPESETTING = (
    (r"\\(?:cell)?color\{[^{}\n]{0,40}\}|(?<=\\textcolor)\{[^{}\n]{0,40}\}", ""),
    (rf"{_SIZING}|\\(?:label|tag|cline)\*?\{{[^{{}}\n]{{0,80}}\}}|\\(?:nonumber|notag)\b", " "),
    (
        r"\\(?:math(?!bin)[a-z]+|text[a-z]*|bm|boldsymbol|operatorname|mbox) ?\{([^{}\n]{0,200})\}",
        r"\1",
    ),
    (r"\\(?:[hv]line|hdashline|(?:top|mid|bottom)rule|vrule|q?quad|bf)\b|\\[,;:! ()]", " "),
    (r"\\[cvdlh]?dots[a-z]?", " ... "),
    (r"\\(?=_)", ""),
)
_MATRIX_SIGNS = (
    (rf"{_SIZING} *(?:\\[{{}}|]|[][().|])?", " "),
    (ROW_END, ";"),
    (r"\\mid\b|\\[][]|\\(?:begin|end)\{[^{}\n]{0,80}\}|[$~]", " "),
    (r"\\times", "×"),
    (r"& *= *&?", "="),
)


def undecorated(text: str) -> str:
    """Without fonts, sizes, rules, spacing and labels. Each `ROW_END` must be gone first."""
    for pattern, plain in _TYPESETTING:
        text = re.sub(pattern, plain, text)
    return text


def split_paper(text: str) -> tuple[str, str]:
    """The listings of a LaTeX paper, and the rest. Lines keep their numbers in both.

    Where formulas hold a matrix, the rest is those formulas alone, and there are no listings.
    """
    listings = ""
    done = 0
    for match in _LISTING.finditer(text):
        if match["code"]:
            listings += line_ends(text[done : match.start("code")]) + match["code"]
            done = match.end("code")
    text = _LISTING.sub(lambda match: line_ends(match[0]), text)
    text = re.sub(r"%(?<!\\%).*", "", text)
    formulas = ""
    done = 0
    start = 0
    depth = 0
    for match in _LATEX_MATRIX.finditer(text):
        if depth == 0:
            start = match.start()
        depth += 1 if match[0].startswith("\\begin") else -1
        if depth == 0 and start >= done and _LATEX_ROW.search(text, start, match.end()):
            start, end = _formula_around(text, done, start, match.end())
            formulas += _lead_as_comment(text[done:start]) + text[start:end]
            done = end
    if depth != 0:
        return "", text
    return ("", formulas) if formulas else (listings, text)


def _formula_around(text: str, earliest: int, start: int, end: int) -> tuple[int, int]:
    """The span of the formula that holds the matrix from `start` to `end`."""
    edges = [edge.end() for edge in _FORMULA_EDGE.finditer(text, earliest, start)]
    start = edges[-1] if edges else earliest
    for edge in _FORMULA_EDGE.finditer(text, end):
        formula = text[start : edge.start()]
        if formula.count("\\begin") <= formula.count("\\end"):
            return start, edge.start()
    return start, len(text)


def _lead_as_comment(prose: str) -> str:
    """In the place of the prose before a formula: its line ends, and its last sentence."""
    gap = line_ends(prose)
    if not gap:
        return " ; "
    sentence = re.split(r"\.\s|\n\s*\n", prose)[-1]
    return f"{gap[1:]}% {' '.join(sentence.split())}\n"


def as_brackets(text: str) -> str:
    """Each matrix environment as a pair of brackets, with a semicolon after each row."""
    check_pieces(text.count("\\") // 3, "LaTeX commands")
    pieces: list[str] = []
    depth = 0
    done = 0
    for match in _LATEX_MATRIX.finditer(text):
        opens = match[0].startswith("\\begin")
        pieces.append(_latex_piece(text[done : match.start()], depth > 0))
        pieces.append("[" if opens else "]")
        pieces.append(SOFT_BREAK * match[0].count("\n"))
        depth += 1 if opens else -1
        done = match.end()
    if not pieces:  # bare rows, copied out of their environment
        return re.sub(r";(?=[ \t]*$)", "", _latex_piece(text, False), flags=re.MULTILINE)
    return "".join(pieces) + _latex_piece(text[done:], depth > 0)


def _latex_piece(text: str, inside: bool) -> str:
    """Text between the marks of matrix environments. `inside` one, a line end ends no row."""
    for pattern, plain in _MATRIX_SIGNS:
        text = re.sub(pattern, plain, text)
    text = undecorated(text)
    return text.replace("\n", SOFT_BREAK) if inside else text
