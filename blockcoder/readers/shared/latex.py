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


def split_paper(text: str) -> list[str]:
    """A LaTeX paper as the formulas that hold a matrix, else as its listings, else as a whole.

    The sentence that leads to a formula stays with it, as a comment.
    """
    listings, done = "", 0
    for match in _LISTING.finditer(text):
        if match["code"]:
            listings += line_ends(text[done : match.start("code")]) + match["code"]
            done = match.end("code")
    text = _LISTING.sub(lambda match: line_ends(match[0]), text)
    text = re.sub(r"%(?<!\\%).*", "", text)
    formulas, done, depth, start = "", 0, 0, 0
    for match in _LATEX_MATRIX.finditer(text):
        start = start if depth else match.start()
        depth += 1 if match[0].startswith("\\begin") else -1
        if depth or start < done or not _LATEX_ROW.search(text, start, match.end()):
            continue
        edges = [edge.end() for edge in _FORMULA_EDGE.finditer(text, done, start)]
        start = edges[-1] if edges else done
        edge = _FORMULA_EDGE.search(text, match.end())
        while edge and text.count("\\begin", start, edge.start()) > text.count(
            "\\end", start, edge.start()
        ):
            edge = _FORMULA_EDGE.search(text, edge.end())
        lead = re.split(r"\.\s|\n\s*\n", text[done:start])[-1]
        gap = line_ends(text[done:start])
        title = f"% {' '.join(lead.split())}\n" if gap else " ; "
        done = edge.start() if edge else len(text)
        formulas += gap[1:] + title + text[start:done]
    if depth:
        return [text]
    return [formulas] if formulas else [listings, text]


def as_brackets(text: str) -> str:
    check_pieces(text.count("\\") // 3, "LaTeX commands")
    pieces: list[str] = []
    depth = done = 0
    for match in _LATEX_MATRIX.finditer(text):
        opens = match[0].startswith("\\begin")
        pieces.append(_latex_piece(text[done : match.start()], depth > 0))
        pieces.append(("[" if opens else "]") + SOFT_BREAK * match[0].count("\n"))
        depth += 1 if opens else -1
        done = match.end()
    if not pieces:  # bare rows, copied out of their environment
        return re.sub(r";(?=[ \t]*$)", "", _latex_piece(text, False), flags=re.MULTILINE)
    return "".join(pieces) + _latex_piece(text[done:], depth > 0)


def _latex_piece(text: str, inside: bool) -> str:
    for pattern, plain in _MATRIX_SIGNS:
        text = re.sub(pattern, plain, text)
    text = undecorated(text)
    return text.replace("\n", SOFT_BREAK) if inside else text
