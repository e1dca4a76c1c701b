"""Finding a board's Amaranth platform by name."""

import inspect
import pkgutil
import re
import runpy
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any

from amaranth.build import Platform

from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal

FIRST_CLASS = ("icebreaker", "icestick", "ulx3s-12f", "ulx3s-85f")


def _is_board(value: Any) -> bool:
    return inspect.isclass(value) and issubclass(value, Platform) and not inspect.isabstract(value)


@cache
def known_boards() -> dict[str, type[Platform]]:
    """A module of amaranth-boards with one platform gives it its name; else the classes do."""
    package, boards = import_module("amaranth_boards"), {}
    for entry in pkgutil.iter_modules(package.__path__):
        module = import_module(f"amaranth_boards.{entry.name}")
        classes = [
            value
            for name, value in vars(module).items()
            if _is_board(value) and value.__module__ == module.__name__ and name[0] != "_"
        ]
        for board in classes:
            stem = "_?".join(entry.name.replace("_", ""))
            own = re.sub(
                f"(?i)^{stem}_?", f"{entry.name}_", board.__name__.removesuffix("Platform")
            )
            name = entry.name if len(classes) == 1 else own
            boards[name.lower().strip("_").replace("_", "-")] = board
    return dict(sorted(boards.items()))


def _users_class(source: str, name: str) -> Any:
    try:
        members = runpy.run_path(source) if source.endswith(".py") else vars(import_module(source))
    except Exception as error:
        raise Refusal(f"Cannot load {source}: {type(error).__name__}: {error}") from None
    if not _is_board(members.get(name)):
        raise Refusal(f"{source} has no complete Amaranth platform class called {name!r}.")
    return members[name]


@checked
def find_board(name: str) -> type[Platform]:
    """By its name in amaranth-boards, or as `FILE.py:Class` or `module:Class`."""
    if ":" in name:
        return _users_class(*name.rsplit(":", 1))
    boards = known_boards()
    plain = re.sub(r"[-_ ]", "", name.lower())
    for known, board in boards.items():
        if plain in (known.replace("-", ""), board.__name__.lower().replace("_", "")):
            return board
    near = [known for known in boards if plain and plain in known.replace("-", "")][:4]
    near = near or get_close_matches(name.lower(), boards)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise Refusal(f"There is no board {name!r}.{hint} `blockcoder board --list` shows them all.")


def placer(platform: Platform) -> str | None:
    """The nextpnr that builds for this platform, or None if it needs other tools."""
    return next(
        (t for t in platform.required_tools if t in ("nextpnr-ice40", "nextpnr-ecp5")), None
    )


def usable_platform(board: type[Platform]) -> Platform:
    """A fresh platform, or a refusal whose first sentence is the cause."""
    try:
        platform = board()
    except Exception as error:
        raise Refusal(f"Amaranth cannot set this platform up: {error}.") from None
    advice = "Add what you have wired in a subclass, and pass that as --board FILE.py:Class."
    if platform.default_clk is None:
        raise Refusal(f"The platform names no clock. {advice}")
    if not {"led", "rgb_led", "uart"} & {name for name, _ in platform.resources}:
        raise Refusal(f"The platform has no plain LED and no UART. {advice}")
    return platform


def programmer(platform: Platform) -> tuple[str, str] | None:
    """The environment variable and the default command, where the platform has the usual form."""
    try:
        source = inspect.getsource(platform.toolchain_program)
    except (OSError, TypeError):
        return None
    found = re.findall(r"""environ\.get\(["'](\w+)["'], *["']([\w.-]+)["']\)""", source)
    return found[0] if len(found) == 1 else None
