"""The ways to bring a code of your own."""

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from blockcoder.commands.shared.rtl_arguments import RTL_OPTIONS, add_rtl_arguments, rtl_of
from blockcoder.model.algebra.polynomial import format_polynomial, parse_polynomial
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import (
    check_label,
    from_manifest,
    manifest_field,
    read_manifest,
)
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import say, warn


class Brought(NamedTuple):
    """`is_settled`: the code comes with the t that it is to have."""

    code: Code
    name: str | None = None
    is_settled: bool = False


MATRICES = {"generator": "G", "parity_check": "H", "parity": "P"}
FILES = (*MATRICES, "masks", "equations", "rtl")
# Options that mean something only beside certain sources.
BELONGINGS: dict[str, Sequence[str]] = {
    "transpose": tuple(MATRICES),
    "matrix": tuple(MATRICES),
    "check_bits": ("parity_check", "parity"),
    **dict.fromkeys(("top", *RTL_OPTIONS), ("rtl",)),
}


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("or bring one (FILE may be - for standard input)")
    add = group.add_mutually_exclusive_group().add_argument
    add("-G", "--generator", metavar="FILE", help="generator matrix, or its rows: '101;011'")
    add("-H", "--parity-check", metavar="FILE", help="parity-check matrix")
    add("-P", dest="parity", metavar="FILE", help="the P of G = [I | P]")
    add("--masks", metavar="FILE", help="with --k: the message bits of each check bit, as a number")
    add("--equations", metavar="FILE", help="an XOR equation for each check bit")
    add("--rtl", nargs="+", metavar="FILE", help="an encoder in Verilog or SystemVerilog")
    add("--poly", metavar="P", help="cyclic code, with --n: x^3+x+1, 0b1011 or 0xB")
    add("--crc", metavar="NAME", help="a catalogued CRC over --k bits, e.g. CRC-32/ISO-HDLC")
    add("--code", metavar="NAME", help="a named code, or a manifest (FILE.json)")
    group = parser.add_argument_group("how to read a matrix")
    group.add_argument("--transpose", action="store_true", help="the file holds the transpose")
    group.add_argument("--matrix", metavar="NAME", help="which of the file's matrices")
    group.add_argument("--check-bits", metavar="LIST", help="their columns, from 1: 1,2,4,8")
    add_rtl_arguments(parser)


def is_manifest(text: str) -> bool:
    return text.lower().endswith(".json") or "/" in text or "\\" in text


def _told(code: Code, notes: Sequence[str]) -> Brought:
    distance = f"d = {code.d}" if code.d else f"d ≥ {code.d_at_least} (a proven lower bound)"
    say(f"Read a code with n = {code.n}, k = {code.k}, {distance}.")
    for note in notes:
        say(f"  {note}")
    return Brought(code)


def _columns(text: str) -> list[int]:
    columns: list[int] = []
    for item in re.split(r"[,\s]+", text.strip()):
        if not (match := re.fullmatch(r"([0-9]{1,5})(?:(?:-|\.\.)([0-9]{1,5}))?", item)):
            raise Refusal(f"{item[:40]!r} in --check-bits is no column. Write 1,2,4,8 or 1-7.")
        columns += range(int(match[1]), int(match[2] or match[1]) + 1)
    return columns


def _matrix(option: str, args: argparse.Namespace) -> Brought:
    from blockcoder.readers import load_code

    hints = {name: getattr(args, name) for name in ("transpose", "matrix", "n", "k")}
    check_bits = None if args.check_bits is None else _columns(args.check_bits)
    source, kind = getattr(args, option), MATRICES[option]
    return _told(*load_code(source, kind, **hints, check_bits=check_bits))


def _needed_k(args: argparse.Namespace, option: str) -> int:
    if args.k is None:
        raise Refusal(f"{option} needs the number of message bits: add --k K.")
    return int(args.k)


def _masks(args: argparse.Namespace) -> Brought:
    from blockcoder.readers.checks.masks import load_masks

    return _told(*load_masks(args.masks, _needed_k(args, "--masks")))


def _equations(args: argparse.Namespace) -> Brought:
    from blockcoder.readers.checks.equations import load_equations

    return _told(*load_equations(args.equations, k=args.k))


def _rtl(args: argparse.Namespace) -> Brought:
    from blockcoder.sim.rtl.encoder import load_rtl

    files = list(args.rtl)
    # `encode --rtl FILE WORD` hands the words to --rtl.
    while "words" in args and re.fullmatch(r"[01_]+|0[bx][\da-fA-F_]+", files[-1]) and files[1:]:
        args.words = [files.pop(), *args.words]
    return _told(*load_rtl(rtl_of(files, args), bit_order=args.bit_order or "lsb", progress=say))


def _polynomial(args: argparse.Namespace) -> Brought:
    from blockcoder.model.families.cyclic import cyclic

    poly, written = parse_polynomial(args.poly), args.poly.strip().lower()
    if written.startswith("0x"):
        from blockcoder.hdl.crc import leading_term_warning

        if warning := leading_term_warning(poly):
            warn(warning)
    if args.n is None and args.k is None:
        raise Refusal("--poly needs the length of the code: add --n N, or --k K.")
    n = args.k + poly.bit_length() - 1 + args.extended if args.n is None else args.n
    code = cyclic(poly, n, args.extended)
    if "x" not in written.removeprefix("0x"):
        say(f"Read the polynomial as {format_polynomial(poly)}, its leading term included.")
    return Brought(code)


def _crc(args: argparse.Namespace) -> Brought:
    from blockcoder.hdl.crc import crc

    return Brought(crc(args.crc, _needed_k(args, "--crc")))


def _named(args: argparse.Namespace) -> Brought:
    if not is_manifest(args.code):
        from blockcoder.model.catalog import named

        return Brought(named(args.code), re.sub(r"\W", "_", args.code.lower()), True)
    manifest = read_manifest(Path(args.code))
    code, name = from_manifest(manifest), manifest_field(manifest, "name", str)
    check_label(code)
    return Brought(code, name, "revision" in manifest)


SOURCES: dict[str, Callable[[argparse.Namespace], Brought]] = {
    **{option: partial(_matrix, option) for option in MATRICES},
    "masks": _masks,
    "equations": _equations,
    "rtl": _rtl,
    "poly": _polynomial,
    "crc": _crc,
    "code": _named,
}
