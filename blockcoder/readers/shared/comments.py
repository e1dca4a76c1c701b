"""Take the comments out of a text, in any notation, and keep its line count."""

import re
from collections.abc import Callable

from blockcoder.readers.shared.results import check_pieces, refusal_at

_BLOCKS = {"/*": "*/", "(*": "*)", "<!--": "-->", "%{\n": "%}"}


def line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def split_comments(
    text: str, asides: re.Pattern[str], respell: Callable[[str], str] = str
) -> tuple[str, dict[int, str]]:
    """The text without what `asides` finds, and that by line. A string stays, respelled."""
    comments: dict[int, str] = {}
    line, counted = 1, 0

    def take(match: re.Match[str]) -> str:
        nonlocal line, counted
        aside = match[0]
        if aside[0] in "\"'" and not aside.startswith('"""'):
            return respell(aside)
        line += text.count("\n", counted, match.start())
        counted = match.start()
        check_pieces(len(comments) + aside.count("\n"), "comments")
        if any(aside.startswith(a) and not aside.endswith(z) for a, z in _BLOCKS.items()):
            raise refusal_at(line, "this comment is never closed. Is the file cut short?")
        for number, part in enumerate(aside.split("\n"), line):
            comments[number] = f"{comments.get(number, '')[:200]} {part}".strip()
        return " " + line_ends(aside)

    return asides.sub(take, text), comments
