"""Take out comments, and reduce prompts, LaTeX and HTML to brackets and separators.

Every step keeps the line count. A line end that does not end a row becomes `SOFT_BREAK`.
"""

import html
import re

from blockcoder.model.readers.results import check_pieces, refusal_at

SOFT_BREAK = "\v"

_GAP_ELEMENTS = (("0*Z(2)", "0"), ("Z(2)^0", "1"))
_COMMENT_MARKS = ("#", "%", "//", "/*", "--", "(*")
# Each branch opens with a literal, which lets the search skip quickly over rows of digits.
_COMMENT = re.compile(
    r"""
      "[^"\n]{0,200}"
    | /\*(?s:.*?)(?:\*/|\Z) | \(\*\s(?s:.*?)(?:\*\)|\Z) | <!--(?s:.*?)(?:-->|\Z)
    | %\{[ \t]*\n(?s:.*?)(?:%\}|\Z)
    | \#(?<!&\#)(?!define\b|N/A|[A-Z/0]{3,6}[!?]|[,;\t]).* | %(?<!\\%).* | //.*
    | --(?<![-|+:<]--)(?=[ ]*\w).*
    """,
    re.VERBOSE,
)
_PROMPT = re.compile(r"(?m)^(?:>>>|>>|sage:|gap>|julia>|(?:In |Out)\[\d+\]:|\.\.\.(?= )| *\.{3,}:)")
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
_LATEX_REWRITES = (
    (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z]) *(?:\\[{}|]|[][().|])?", " "),
    (r"\\(?:math[a-z]{2,3}|text(?:bf|tt|it|rm)?|bm|boldsymbol)\s?\{([^{}]{0,80})\}", r"\1"),
    (r"\\\\(?:\[[\d.]+[a-z]{2}\])?|\\cr\b", ";"),
    (r"\\(?:[hv]line|hdashline|(?:top|mid|bottom)rule|vrule|mid|q?quad|bf)\b|\\[][,;:! ]", " "),
    (r"\\(?:cline|label|begin|end)\{[^{}\n]{0,80}\}", " "),
    (r"\\[cvdlh]?dots[a-z]?", " ... "),
    (r"\\times", "×"),
    (r"& *= *&?", "="),
)


def strip_markup(text: str) -> tuple[str, dict[int, str]]:
    """The text without markup, and its comments by line."""
    if "Z" in text:
        for element, bit in _GAP_ELEMENTS:
            text = text.replace(element, bit)
    if "<" in text and re.search(r"(?i)<t[dh][ >]", text):
        text = _from_html(text)
    text, comments = _split_comments(text)
    if any(sign in text and sign + tail in text for sign, tail in _PROMPT_SIGNS):
        text = _PROMPT.sub(" ", text)
    if "\\" in text:
        is_latex = "\\\\" in text or "\\begin" in text or "\\cr" in text
        text = _from_latex(text) if is_latex else text.replace("\\\n", SOFT_BREAK)
    if "[" in text and "[,1]" in text:  # R's row and column labels
        text = re.sub(r"\[,(\d+)\]", r"c\1", re.sub(r"\[(\d+),\]", r"r\1", text))
    return text, comments


_PROMPT_SIGNS = ((">", "> "), ("s", "age: "), ("I", "n ["), ("O", "ut["))


def _split_comments(text: str) -> tuple[str, dict[int, str]]:
    marks = sum(text.count(mark) for mark in _COMMENT_MARKS if mark[-1] in text and mark != "--")
    if not marks and not ("-" in text and "--" in text):
        return text, {}
    comments: dict[int, str] = {}
    line, counted = 1, 0

    def take(match: re.Match[str]) -> str:
        nonlocal line, counted
        if match[0][0] == '"':
            return match[0]
        line += text.count("\n", counted, match.start())
        counted = match.start()
        check_pieces(len(comments) + match[0].count("\n"), "comments")
        if match[0].startswith(("/*", "(*", "<!--", "%{")) and not re.search(
            r"(?:\*/|\*\)|-->|%\})\Z", match[0][-3:]
        ):
            raise refusal_at(line, "this comment is never closed. Is the file cut short?")
        for number, part in enumerate(match[0].split("\n"), line):
            comments[number] = f"{comments.get(number, '')[:200]} {part}".strip()
        return " " + "\n" * match[0].count("\n")

    return _COMMENT.sub(take, text), comments


def blank_out(text: str, asides: re.Pattern[str]) -> tuple[str, dict[int, str]]:
    """A program without the groups `comment` and `text`, and its comments by line.

    A string that may hold rows stays, in double quotes.
    """
    comments: dict[int, str] = {}
    line, counted = 1, 0

    def take(match: re.Match[str]) -> str:
        nonlocal line, counted
        line += text.count("\n", counted, match.start())
        counted = match.start()
        check_pieces(len(comments), "comments")
        if match["text"] and match[0][0] in "\"'":
            return (
                f'"{match[0][1:-1]}"'
                if re.fullmatch(r".[01 ]+.", match[0].replace(";", ""))
                else '"?"'
            )
        if match[0].startswith("/*") and not match[0].endswith("*/"):
            raise refusal_at(line, "this comment is never closed. Is the file cut short?")
        if match["comment"]:
            comments.update(enumerate(match[0].split("\n"), line))
        return " " + _line_ends(match[0])

    return asides.sub(take, text), comments


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def split_paper(text: str) -> list[str]:
    """A LaTeX paper as the formulas that hold a matrix, else as its listings, else as a whole.

    The sentence that leads to a formula stays with it, as a comment.
    """
    listings, done = "", 0
    for match in _LISTING.finditer(text):
        if match["code"]:
            listings += _line_ends(text[done : match.start("code")]) + match["code"]
            done = match.end("code")
    text = _LISTING.sub(lambda match: _line_ends(match[0]), text)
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
        gap = _line_ends(text[done:start])
        title = f"% {' '.join(lead.split())}\n" if gap else " ; "
        done = edge.start() if edge else len(text)
        formulas += gap[1:] + title + text[start:done]
    if depth:
        return [text]
    return [formulas] if formulas else [listings, text]


def _from_latex(text: str) -> str:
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
    for pattern, plain in _LATEX_REWRITES:
        text = re.sub(pattern, plain, text)
    text = text.replace("$", " ").replace("~", " ")
    return text.replace("\n", SOFT_BREAK) if inside else text


def _from_html(text: str) -> str:
    check_pieces(text.count("<") // 10, "HTML tags")

    def table(match: re.Match[str]) -> str:
        body = re.sub(r"(?i)</caption>|</tr>", ";", match[0].replace(";", " "))
        return "[" + re.sub(r"(?i)</t[dh]>", "&", body).replace("\n", SOFT_BREAK) + "]"

    text = re.sub(r"&#?\w{1,10};", lambda m: re.sub(r"[\s<>&]", " ", html.unescape(m[0])), text)
    if len(re.findall(r"(?i)<table\b", text)) != len(re.findall(r"(?i)</table>", text)):
        line = text.rstrip().count("\n") + 1
        raise refusal_at(line, "<table> and </table> do not pair up. Is the file cut short?")
    whole = r"(?is)<table\b.*?(?:</table>|\Z)" if "<table" in text.lower() else r"(?is)<tr\b.*"
    text = re.sub(whole, table, text)
    return re.sub(r"<[^<>]*>", lambda tag: re.sub(r"[^\n\v]", "", tag[0]) + " ", text)
