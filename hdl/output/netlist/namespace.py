"""Identifiers that do not clash."""

import re
from collections.abc import Iterable


class Namespace:
    """Hands out each identifier of one module once, and no two that differ only in case."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = {name.lower() for name in reserved}
        self._repeats: dict[str, int] = {}

    def claim(self, wish: str) -> str:
        name = stem = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")
        while name.lower() in self._taken:
            self._repeats[stem] = self._repeats.get(stem, 0) + 1
            name = f"{stem}_{self._repeats[stem]}"
        self._taken.add(name.lower())
        return name
