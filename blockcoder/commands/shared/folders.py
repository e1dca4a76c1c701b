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
    if not args.module:
        return [(design, []) for design in designs]
    chosen = []
    found = set()
    for design in designs:
        own = {module.kind for module in design.modules}
        kinds = [kind for kind in args.module if kind in own]
        if kinds:
            chosen.append((design, kinds))
            found.update(kinds)
    for kind in args.module:
        if kind not in found:
            designs[0].module(kind)  # This refuses it, and lists the kinds that there are.
    return chosen
