"""The options that say how to read RTL, shared by `--rtl` and `audit`."""

import argparse
from collections.abc import Sequence

from blockcoder.sim.rtl.request import Rtl
from blockcoder.support.errors import Refusal

RTL_OPTIONS = {
    "param": ("NAME=VALUE", "set a parameter of the top module"),
    "define": ("NAME[=VALUE]", "define a macro"),
    "include": ("DIR", "a folder of included files"),
    "tie": ("PORT=VALUE", "hold an input at a value"),
    "port": ("ROLE=SIGNAL", "say which signal has a role, e.g. checks=ecc[6:0]"),
}


def add_rtl_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read RTL")
    group.add_argument("--top", metavar="MODULE", help="the module to read")
    for name, (form, text) in RTL_OPTIONS.items():
        group.add_argument(f"--{name}", action="append", metavar=form, help=text)


def _pairs(args: argparse.Namespace, option: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in getattr(args, option) or ():
        key, sign, value = text.partition("=")
        if not sign and option != "define":
            raise Refusal(f"--{option} takes {RTL_OPTIONS[option][0]}, not {text[:80]!r}.")
        value = value if sign else "1"
        if pairs.setdefault(key, value) != value:
            raise Refusal(f"--{option} gives {key} two values. Keep one.")
    return pairs


def rtl_of(files: Sequence[str], args: argparse.Namespace) -> Rtl:
    pairs = {f"{name}s": _pairs(args, name) for name in ("param", "define", "tie", "port")}
    return Rtl(files, top=args.top, includes=args.include or (), **pairs)
