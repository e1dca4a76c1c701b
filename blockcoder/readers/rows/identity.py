"""Expressions that put an identity beside a block, such as `[eye(4) P]`.

They are not evaluated. They tell how the block must be read as the P of G = [I | P].
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from blockcoder.readers.shared.hints import Hint, Unclear
from blockcoder.readers.shared.results import Request
from blockcoder.support.spelling import option

_ARGUMENTS = r"\((?:[^()]|\([^()]*\))*\)"
IDENTITY = re.compile(
    rf"(?:\w+\.)?\b(?:eye|speye|diag|identity\w*|IdentityMat\w*){_ARGUMENTS}"
    r"|\bI(?:_\{[^{}]*\}|_?\w{0,2}\b)(?:\(\w+\))?"
)
# Calls and signs that put blocks side by side, or only set their type.
_SIDE_BY_SIDE = re.compile(
    rf"""
      \.astype{_ARGUMENTS} | \bdtype\ ?=\ ?[\w.]+ | ,\s*2\s*\) | %\s*2\b | \\?p?mod\ ?\{{?2\}}?
    | (?:\w+\.)?\b(?:hstack|column_stack|hcat|horzcat|cbind|HorizontalJoin|c_|block|augment
        |array|matrix|mod|logical|double)\b
    | \\(?:middle|mid|vert)\b | [][(),|&$\s.]
    """,
    re.VERBOSE,
)


class Layout(NamedTuple):
    """How to read the block to get the file's code."""

    is_transposed: bool
    checks_first: bool

    def hint(self, request: Request, name: str | None) -> Hint:
        other = request._replace(kind="P", name=name, transpose=self.is_transposed)
        return Hint("To build it from that block", other, self.checks_first)


def layout_of(
    expression: str, block: str, kind: str | None, identities: Collection[str] = ()
) -> Layout | None:
    """None unless the expression is just an identity and the block, side by side.

    `kind` says whether it is a G or an H, and `identities` are variables that hold an identity.

    >>> layout_of("[B eye(3)]", "B", "H")
    Layout(is_transposed=True, checks_first=False)
    >>> layout_of("[eye(3); B]", "B", "G")
    """
    own = rf"(?<![\w.]){re.escape(block)}(?!\w)"
    turned = rf"{own}(?:\.?'|\.T\b|\.transpose\(\)|\^\{{?(?:T|\\top)\}}?)"
    turned += rf"|(?:\w+\.)?\b(?:[tT]ranspose|t)\({own}\)"
    text = re.sub(r"[,;.]?\s*\b(?:where|with|and)\b.*|[\s;]+$", "", expression)
    text = re.sub(r"(?:\w+\.)?\bconcatenate\((.*),\s*(?:axis ?= ?)?1\s*\)", r"\1", text)
    text = re.sub(turned, "<turned>", text)
    text = re.sub(own, "<block>", text)
    text = IDENTITY.sub("<identity>", text)
    text = re.sub(r"\w+", lambda word: "<identity>" if word[0] in identities else word[0], text)
    text = text.replace("<block>", "<plain>")
    text = _SIDE_BY_SIDE.sub("", text)
    match = re.fullmatch(r"<identity><(plain|turned)>|<(plain|turned)><identity>", text)
    if not match or kind not in ("G", "H"):
        return None
    is_turned = "turned" in match.groups()
    identity_is_first = match[1] is not None
    if kind == "G":  # G = [I | P]
        return Layout(is_turned, checks_first=not identity_is_first)
    return Layout(not is_turned, checks_first=identity_is_first)  # H = [P^T | I]


def check_layout(layout: Layout, request: Request, cause: str, name: str | None) -> list[str]:
    """Refuse a request that does not read the block as its layout needs. Gives any warning."""
    if request.kind != "P":
        raise Unclear(f"{cause}.", [layout.hint(request, name)], "Save the finished matrix.")
    if layout.is_transposed != request.transpose:
        holds = "P transposed" if layout.is_transposed else "P itself"
        hint = layout.hint(request, request.name)
        raise Unclear(f"{cause}, so it holds {holds}.", [hint], "Save the finished matrix.")
    if layout.checks_first and not request.check_bits:
        return [
            f"warning: {cause}, but a P puts the check bits last. {option('check_bits')} moves them"
        ]
    return []
