"""Take the comments out of a text, in any notation, and keep its line count."""

import re
from collections.abc import Callable

from blockcoder.readers.shared.results import check_pieces, refusal_at

_BLOCKS = {"/*": "*/", "(*": "*)", "<!--": "-->", "%{\n": "%}"}


def line_ends(text: str) -> str:
    """The line ends of a text, without the rest."""
    return "\n" * text.count("\n")


def blanked(match: re.Match[str]) -> str:
    """What replaces a match, so that later lines keep their numbers."""
    return " " + line_ends(match[0])


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def string_of_bits(literal: str) -> str:
    """A string in double quotes if it may hold rows. Any other could pass for code, and goes."""
    return f'"{literal[1:-1]}"' if re.fullmatch(r".[01 ;]+.", literal) else '"?"'


def split_comments(
    text: str, asides: re.Pattern[str], respell: Callable[[str], str] = str
) -> tuple[str, dict[int, str]]:
    """The text without its comments, and the comments by line.

    `asides` finds comments, and also strings, in which a comment sign means nothing. A string
    stays in the text, as `respell` writes it.
    """
    comments: dict[int, str] = {}
    line = 1
    counted = 0  # the position up to which lines have been counted

    def take(match: re.Match[str]) -> str:
        nonlocal line, counted
        aside = match[0]
        if aside[0] in "\"'" and not aside.startswith(('"""', "'''")):
            return respell(aside)
        line += text.count("\n", counted, match.start())
        counted = match.start()
        check_pieces(len(comments) + aside.count("\n"), "comments")
        for opener, closer in _BLOCKS.items():
            if aside.startswith(opener) and not aside.endswith(closer):
                raise refusal_at(line, "this comment is never closed. Is the file cut short?")
        for number, part in enumerate(aside.split("\n"), line):
            comments[number] = f"{comments.get(number, '')[:200]} {part}".strip()
        return blanked(match)

    return asides.sub(take, text), comments
