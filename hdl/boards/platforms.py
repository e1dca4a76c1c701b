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
from blockcoder.support.spelling import either

FIRST_CLASS = ("icebreaker", "icestick", "ulx3s-12f", "ulx3s-85f")


def _is_board(value: Any) -> bool:
    return inspect.isclass(value) and issubclass(value, Platform) and not inspect.isabstract(value)


def _name_among_several(module_name: str, board: type[Platform]) -> str:
    """The class's name, where the part that repeats the module's name is spelled as that is.

    So ICEBreakerBitsyPlatform in a module `icebreaker` would be `icebreaker_Bitsy`.
    """
    with_any_underscores = "_?".join(module_name.replace("_", ""))
    class_name = board.__name__.removesuffix("Platform")
    return re.sub(f"(?i)^{with_any_underscores}_?", f"{module_name}_", class_name)


@cache
def known_boards() -> dict[str, type[Platform]]:
    """The boards of amaranth-boards, each named after its module, or its class if that has more."""
    package = import_module("amaranth_boards")
    boards = {}
    for entry in pkgutil.iter_modules(package.__path__):
        module = import_module(f"amaranth_boards.{entry.name}")
        classes = [
            value
            for name, value in vars(module).items()
            if _is_board(value) and value.__module__ == module.__name__ and name[0] != "_"
        ]
        for board in classes:
            name = entry.name if len(classes) == 1 else _name_among_several(entry.name, board)
            boards[name.lower().strip("_").replace("_", "-")] = board
    return dict(sorted(boards.items()))


def _users_class(source: str, name: str) -> Any:
    """The platform class of this name in a user's Python file or module, which is run."""
    try:
        members = runpy.run_path(source) if source.endswith(".py") else vars(import_module(source))
    except Exception as error:
        raise Refusal(f"Cannot load {source}: {type(error).__name__}: {error}") from None
    if not _is_board(members.get(name)):
        raise Refusal(f"{source} has no complete Amaranth platform class called {name!r}.")
    return members[name]


@checked
def find_board(name: str) -> type[Platform]:
    """A platform class, by its name in amaranth-boards, or as `FILE.py:Class` or `module:Class`."""
    if ":" in name:
        return _users_class(*name.rsplit(":", 1))
    boards = known_boards()
    plain = re.sub(r"[-_ ]", "", name.lower())
    for known, board in boards.items():
        if plain in (known.replace("-", ""), board.__name__.lower().replace("_", "")):
            return board
    near = [known for known in boards if plain and plain in known.replace("-", "")][:4]
    if not near:
        near = get_close_matches(name.lower(), boards)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise Refusal(f"There is no board {name!r}.{hint} `blockcoder board --list` shows them all.")


def placer(platform: Platform) -> str | None:
    """The nextpnr that builds for this platform, or None if it needs other tools."""
    for tool in platform.required_tools:
        if tool in ("nextpnr-ice40", "nextpnr-ecp5"):
            return tool
    return None


def usable_platform(board: type[Platform]) -> Platform:
    """A fresh platform, or a refusal whose first sentence is the cause."""
    try:
        platform = board()
    except Exception as error:
        raise Refusal(f"Amaranth cannot set this platform up: {error}.") from None
    how = either(command="as --board FILE.py:Class", python="as the board")
    advice = f"Add what you have wired in a subclass, and pass that {how}."
    if platform.default_clk is None:
        raise Refusal(f"The platform names no clock. {advice}")
    if not any(name in ("led", "rgb_led", "uart") for name, _ in platform.resources):
        raise Refusal(f"The platform has no plain LED and no UART. {advice}")
    return platform


def programmer(platform: Platform) -> tuple[str, str] | None:
    """The environment variable that names the board's programmer, and the default command.

    They are read from the platform's source. The result is None unless that has the usual form.
    """
    try:
        source = inspect.getsource(platform.toolchain_program)
    except (OSError, TypeError):
        return None
    found = re.findall(r"""environ\.get\(["'](\w+)["'], *["']([\w.-]+)["']\)""", source)
    return found[0] if len(found) == 1 else None
