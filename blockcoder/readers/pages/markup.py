"""Take out comments, and reduce prompts, LaTeX and HTML to brackets and separators.

Every step keeps the line count. A line end that does not end a row becomes `SOFT_BREAK`.
"""

import html
import re

from blockcoder.readers.shared.comments import split_comments
from blockcoder.readers.shared.latex import SOFT_BREAK, as_brackets
from blockcoder.readers.shared.results import check_pieces, refusal_at

_GAP_ELEMENTS = (("0*Z(2)", "0"), ("Z(2)^0", "1"))
_COMMENT_MARKS = ("#", "%", "//", "/*", "--", "(*")
# Each branch opens with a literal, which lets the search skip quickly over rows of digits.
_COMMENT = re.compile(
    r"""
      "[^"\n]{0,200}"
    | /\*(?s:.*?)(?:\*/|\Z) | \(\*\s(?s:.*?)(?:\*\)|\Z) | <!--(?s:.*?)(?:-->|\Z)
    | %\{[ \t]*\n(?s:.*?)(?:%\}|\Z)
    | \#(?<!&\#)(?!define\b|N/A|[A-Z/0]{3,6}[!?]|[,;\t]).* | //.*
    | %(?<!\\%)(?<!%[*x>]%)(?![*x>]%).*
    | --(?<![-|+:<]--)(?=[ ]*\w).*
    """,
    re.VERBOSE,
)
_PROMPT = re.compile(r"(?m)^ *(?:>>>?|sage:|gap>|julia>|(?:In |Out)\[\d+\]:|\.{3,}:)|^\.\.\.(?= )")
_PROMPT_SIGNS = ("> ", "sage: ", "In [", "Out[")
_MAGMA_CODE = re.compile(r"LinearCode<([^<>|,]{1,40}),\s*(\d+)\s*\|([^<>]*)>")


def strip_markup(text: str) -> tuple[str, dict[int, str]]:
    """The text without markup, and its comments by line."""
    if "Z" in text:
        for element, bit in _GAP_ELEMENTS:
            text = text.replace(element, bit)
    if "<" in text and re.search(r"(?i)<t[dh][ >]", text):
        text = _from_html(text)
    comments: dict[int, str] = {}
    if any(mark in text for mark in _COMMENT_MARKS):
        text, comments = split_comments(text, _COMMENT)
    if any(sign in text for sign in _PROMPT_SIGNS):
        text = _PROMPT.sub(" ", text)
    if "LinearCode<" in text:
        text = _MAGMA_CODE.sub(r"matrix(\1, ncol=\2, [\3])", text)
    if "\\" in text:
        is_latex = "\\\\" in text or "\\begin" in text or "\\cr" in text
        text = as_brackets(text) if is_latex else text.replace("\\\n", SOFT_BREAK)
    if "[,1]" in text:  # R's row and column labels
        text = re.sub(r"\[,(\d+)\]", r"c\1", re.sub(r"\[(\d+),\]", r"r\1", text))
    return text, comments


def _from_html(text: str) -> str:
    """Each table as a matrix in brackets, with `&` between cells and `;` between rows."""
    check_pieces(text.count("<") // 10, "HTML tags")

    def table(match: re.Match[str]) -> str:
        body = re.sub(r"(?i)</caption>|</tr>", ";", match[0].replace(";", " "))
        return "[" + re.sub(r"(?i)</t[dh]>", "&", body).replace("\n", SOFT_BREAK) + "]"

    def character(entity: re.Match[str]) -> str:
        return re.sub(r"[\s<>&]", " ", html.unescape(entity[0]))

    text = re.sub(r"&#?\w{1,10};", character, text)
    if len(re.findall(r"(?i)<table\b", text)) != len(re.findall(r"(?i)</table>", text)):
        line = text.rstrip().count("\n") + 1
        raise refusal_at(line, "<table> and </table> do not pair up. Is the file cut short?")
    whole = r"(?is)<table\b.*?(?:</table>|\Z)" if "<table" in text.lower() else r"(?is)<tr\b.*"
    text = re.sub(whole, table, text)
    return re.sub(r"<[^<>]*>", lambda tag: re.sub(r"[^\n\v]", "", tag[0]) + " ", text)
