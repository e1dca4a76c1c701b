"""Command-line flags from the fields of the modules' specs."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, get_args

from blockcoder.commands.shared.shell import address
from blockcoder.hdl.kinds.spec import flags_of
from blockcoder.hdl.options import Options
from blockcoder.support.arguments import Bits
from blockcoder.support.spelling import flag


def _numbers(text: str) -> list[int]:
    if not re.fullmatch(r"[0-9]{1,9}(,[0-9]{1,9})*", text.replace(", ", ",")):
        raise argparse.ArgumentTypeError(f"{text[:40]!r} is not a list of numbers such as 8,10,12")
    return [int(entry) for entry in text.split(",")]


def add_option(group: Any, name: str) -> None:
    """Add a field of `Options` to a group of a parser. It is None unless the user gives it."""
    described = flags_of(Options)[name]
    annotation = next(option.type for option in fields(Options) if option.name == name)
    settings: dict[str, Any] = {"help": described.help, "default": None}
    if annotation is bool:
        settings["action"] = "store_true"
    else:
        settings.update(metavar=described.metavar, choices=described.choices or None)
    if annotation == Sequence[str]:
        settings["action"] = "append"
    elif annotation == Sequence[int]:
        settings.update(type=_numbers, action="extend")
    elif Bits in get_args(annotation):
        settings["type"] = address
    elif int in (annotation, *get_args(annotation)):
        settings["type"] = int
    group.add_argument(flag(name), **settings)


def given_options(args: argparse.Namespace) -> list[str]:
    """The fields of `Options` that the user gave, even if with their default values."""
    return [name for name in flags_of(Options) if getattr(args, name, None) is not None]
