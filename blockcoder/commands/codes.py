"""List the families (for --family) and the named codes (for --code)."""

import argparse

from blockcoder.commands.shared.shell import DONE
from blockcoder.model.catalog import CATALOG
from blockcoder.model.selection import FAMILIES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sources", action="store_true", help="say where each code comes from")


def run(args: argparse.Namespace) -> int:
    print("Families (--family F)")
    for name, family in FAMILIES.items():
        print(f"  {name:<12}{family.summary}")
    print("\nNamed codes (--code NAME)")
    width = max(map(len, CATALOG)) + 2
    for name, entry in CATALOG.items():
        print(f"  {name:<{width}}{entry.summary}")
        if args.sources:
            print(f"  {'':<{width}}{entry.source}")
    return DONE
