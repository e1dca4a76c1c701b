"""List the families (for --family) and the named codes (for --code)."""

import argparse

from blockcoder.commands.shared.shell import DONE, table
from blockcoder.model.catalog import CATALOG
from blockcoder.model.selection.by_size import SUMMARIES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sources", action="store_true", help="say where each code comes from")
    parser.add_argument("--crc", action="store_true", help="list the CRCs (for --crc) instead")


def run(args: argparse.Namespace) -> int:
    if args.crc:
        from blockcoder.hdl.crc import CRCS, whole_polynomial

        print(table([[name, f"{whole_polynomial(crc):#x}"] for name, crc in CRCS.items()], left=2))
        return DONE
    print("Families (--family F)")
    for name, summary in SUMMARIES.items():
        print(f"  {name:<12}{summary}")
    print("\nNamed codes (--code NAME)")
    width = max(map(len, CATALOG)) + 2
    for name, entry in CATALOG.items():
        print(f"  {name:<{width}}{entry.summary}")
        if args.sources:
            print(f"  {'':<{width}}{entry.source}")
    print("\nCRCs (--crc NAME --k K): see `blockcoder codes --crc`")
    return DONE
