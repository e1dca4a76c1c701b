"""Looking up a name that a user typed."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

Value = TypeVar("Value")


def look_up(name: str, known: Mapping[str, Value], what: str) -> Value:
    """The value under a name, whatever its case and dashes, or a refusal with near misses."""
    key = name.strip().lower().replace("-", "_")
    if key in known:
        return known[key]
    near = [other for other in known if key and key in other][:4]
    if not near:
        near = get_close_matches(key, known)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    listing = either(command="`blockcoder codes` lists", python="families() and catalog() list")
    raise Refusal(f"There is no {what} {name[:80]!r}.{hint} {listing} them all.")
