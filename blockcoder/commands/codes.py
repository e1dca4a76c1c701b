"""List the families (for --family) and the named codes (for --code)."""

import argparse

from blockcoder.commands.shared.shell import DONE, table, warn_if_given
from blockcoder.model.catalog import catalog
from blockcoder.model.selection.by_size import families


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sources", action="store_true", help="say where each code comes from")
    parser.add_argument("--crc", action="store_true", help="list the CRCs (for --crc) instead")


def _print_crcs() -> None:
    from blockcoder.hdl.crc import crcs

    print(table([[name, f"{polynomial:#x}"] for name, polynomial in crcs().items()], left=2))


def run(args: argparse.Namespace) -> int:
    if args.crc:
        warn_if_given(args, ["sources"], "it is for the named codes, and --crc lists none")
        _print_crcs()
        return DONE
    print("Families (--family F)")
    for name, summary in families().items():
        print(f"  {name:<12}{summary}")
    print("\nNamed codes (--code NAME)")
    codes = catalog()
    width = max(len(name) for name in codes) + 2
    for name, description in codes.items():
        print(f"  {name:<{width}}{description.summary}")
        if args.sources:
            print(f"  {'':<{width}}{description.source}")
    print("\nCRCs (--crc NAME): see `blockcoder codes --crc`")
    return DONE
