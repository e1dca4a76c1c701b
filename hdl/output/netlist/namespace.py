"""Identifiers that do not clash."""

import re
from collections.abc import Iterable


def legal(wish: str) -> str:
    """The wish as an identifier of both languages: a letter first, and only single underscores."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")
    return name if name[:1].isalpha() else f"n{name}"


class Namespace:
    """Hands out each identifier of one module once, and no two that differ only in case."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = {name.lower() for name in reserved}
        self._repeats: dict[str, int] = {}

    def is_free(self, wish: str) -> bool:
        return legal(wish).lower() not in self._taken

    def claim(self, *wishes: str) -> str:
        """The first of the wishes that is free. If none is, the first with a number after it."""
        for wish in wishes:
            name = legal(wish)
            if name.lower() not in self._taken:
                break
        while name.lower() in self._taken:
            stem = legal(wishes[0])
            self._repeats[stem] = self._repeats.get(stem, 0) + 1
            name = f"{stem}_{self._repeats[stem]}"
        self._taken.add(name.lower())
        return name
