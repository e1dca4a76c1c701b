"""The arguments of the commands that work on a generated folder."""

import argparse
from pathlib import Path

from blockcoder.hdl.output.folder import Design, load_designs


def add_folder_argument(parser: argparse.ArgumentParser, *, modules: bool = True) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="a generated folder, or the manifest in one"
    )
    if modules:
        example = "only this one, e.g. decoder"
        parser.add_argument("--module", action="append", default=[], metavar="KIND", help=example)


def chosen_designs(args: argparse.Namespace) -> list[tuple[Design, list[str]]]:
    """Each design that has any of the modules asked for, and those. None asked for means all."""
    designs = load_designs(args.folder)
    kinds = [[module.kind for module in design.modules] for design in designs]
    for kind in args.module:
        if not any(kind in own for own in kinds):
            designs[0].module(kind)
    wanted = ([kind for kind in args.module if kind in own] for own in kinds)
    return [pair for pair in zip(designs, wanted, strict=True) if pair[1] or not args.module]
