"""The arguments that choose a code, shared by every command that takes one."""

import argparse
import re
import shlex
from typing import NamedTuple

from blockcoder.commands.shared.heartbeat import stage
from blockcoder.commands.shared.sources import (
    BELONGINGS,
    FILES,
    SOURCES,
    add_source_arguments,
    is_manifest,
)
from blockcoder.hdl.planning.decoders.choice import largest_buildable_t
from blockcoder.hdl.planning.sequential.shape import largest_sequential_t
from blockcoder.model.algebra.polynomial import parse_polynomial
from blockcoder.model.code import BIT_ORDERS, Code
from blockcoder.model.forms import Matrices
from blockcoder.model.stored.manifest import (
    default_name,
)
from blockcoder.model.text.equations import summary
from blockcoder.model.text.words import parse_bits
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import say

ROOTS = ("symbol_bits", "first_root", "root_step")
FAMILY_OPTIONS = ("family", "extended", "field_poly", *ROOTS)
MODIFIERS = ("t", "burst", "patterns", "offset", "invert", "erased_valid", "bit_order")
DAEC_HINT = "--family daec --k K builds a code for bursts of 2."


class Chosen(NamedTuple):
    """`request` holds the words that choose the code again; it is empty if they name a file."""

    code: Code
    name: str
    request: list[str]


def add_code_arguments(parser: argparse.ArgumentParser) -> None:
    size = parser.add_argument_group("choose a code by size (`blockcoder codes` lists families)")
    size.add_argument("--n", type=int, help="bits in a codeword")
    size.add_argument("--k", type=int, help="bits in a message")
    size.add_argument(
        "--t", type=int, help="errors to correct; the rest are flagged, 0 detects only"
    )
    size.add_argument("--d", type=int, help="least distance; 4 is SEC-DED")
    size.add_argument("--family", metavar="F", help="hamming, hsiao, bch, rs, golay, ...")
    size.add_argument("--extended", action="store_true", help="add an overall parity bit")
    size.add_argument(
        "--field-poly", metavar="P", help="the primitive polynomial of a BCH or RS code"
    )
    size.add_argument("--symbol-bits", type=int, metavar="M", help="rs: bits in a symbol (8)")
    size.add_argument("--first-root", type=int, metavar="I", help="rs: the first root's power (0)")
    size.add_argument("--root-step", type=int, metavar="S", help="rs: from root to root (1)")
    add_source_arguments(parser)
    adjust = parser.add_argument_group("adjust it")
    adjust.add_argument("--burst", type=int, metavar="L", help="correct bursts of up to L bits")
    adjust.add_argument(
        "--patterns", metavar="LIST", help="correct these errors: bits from 1, as in 1,2,1+2,5+7"
    )
    offset = adjust.add_mutually_exclusive_group()
    offset.add_argument("--offset", metavar="BITS", help="n bits XORed onto every codeword")
    offset.add_argument(
        "--invert", action="store_true", help="make all-zero and all-one words uncorrectable"
    )
    offset.add_argument(
        "--erased-valid", action="store_true", help="make the all-one word a codeword, for flash"
    )
    adjust.add_argument(
        "--bit-order", choices=BIT_ORDERS, help="where the leftmost bit sits in a vector (msb)"
    )


def _flag(name: str) -> str:
    letters = {"generator": "-G", "parity_check": "-H", "parity": "-P"}
    return letters.get(name, "--" + name.replace("_", "-"))


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> list[str]:
    return [n for n in names if getattr(args, n) is not None and getattr(args, n) is not False]


def _by_size(args: argparse.Namespace) -> Code:
    from blockcoder.model.selection.by_size import choose

    if not _given(args, ("n", "k", "family")):
        raise Refusal(
            "Choose a code: --n 7 --k 4, --k 64 --d 4, -G FILE, -H FILE, --poly P --n N or "
            "--code NAME. --help shows more ways."
        )
    if args.burst is not None and _given(args, ("n", "k", "t", "d", "family")) in (["n"], ["k"]):
        raise Refusal(f"--burst adjusts a code, and does not choose one. {DAEC_HINT}")
    field_poly = None if args.field_poly is None else parse_polynomial(args.field_poly)
    sizes = {name: getattr(args, name) for name in ("n", "k", "t", "d", *ROOTS)}
    return choose(**sizes, family=args.family, field_poly=field_poly, extended=args.extended)


def _check_claims(code: Code, args: argparse.Namespace) -> None:
    for name, actual in (("n", code.n // code.symbol_bits), ("k", code.k // code.symbol_bits)):
        if getattr(args, name) not in (None, actual):
            raise Refusal(
                f"--{name} {getattr(args, name)} does not match this {code.size_text} code. "
                f"Leave --{name} out, or check the code."
            )
    if args.d is not None and code.d_at_least < args.d:
        raise Refusal(f"--d {args.d} is not met by this code: {summary(code)}.")


def _parse_patterns(text: str, n: int) -> list[list[int]]:
    patterns = []
    for item in re.split(r"[,;\s]+", re.sub(r"\s*\+\s*", "+", text.strip())):
        if re.fullmatch(f"[01]{{{n}}}", item):
            patterns.append([j for j, bit in enumerate(item) if bit == "1"])
        elif re.fullmatch(r"[1-9][0-9]{0,5}(\+[1-9][0-9]{0,5})*", item):
            patterns.append([int(place) - 1 for place in item.split("+")])
        else:
            raise Refusal(
                f"{item!r} is no error pattern. Give {n} bits, or the flipped bits counted from 1 "
                "at the left and joined by +, as in --patterns 1,2,1+2."
            )
    return patterns


def _with_patterns(code: Code, args: argparse.Namespace) -> Code:
    if code.symbol_bits > 1:
        raise Refusal("A Reed-Solomon code corrects whole symbols by --t, and no other patterns.")
    base = code.with_t(args.t or 0)
    if args.burst is not None:
        try:
            base = code.with_bursts(args.burst, t=1 if args.t is None else args.t)
        except Refusal as refusal:
            raise Refusal(f"{refusal} {DAEC_HINT}" if args.burst == 2 else str(refusal)) from None
    listed = [] if args.patterns is None else _parse_patterns(args.patterns, code.n)
    chosen = code.with_patterns([*base.patterns, *listed], t=base.t)
    if args.t is None and chosen.t < code.t:
        say("Only the patterns asked for are corrected. Add --t T to correct any T errors as well.")
    return chosen


def _with_corrections(code: Code, args: argparse.Namespace, is_settled: bool) -> Code:
    if _given(args, ("burst", "patterns")):
        return _with_patterns(code, args)
    if args.t is not None:
        # With --family daec, --t 1 only restates what the family was chosen for.
        if args.family and code.patterns and args.t == code.t:
            return code
        if code.patterns:
            say(f"With --t, the code's {len(code.patterns)} further patterns are not corrected.")
        return code.with_t(args.t)
    return _with_default_t(code, is_settled)


def _with_default_t(code: Code, is_settled: bool) -> Code:
    """Where matrices hold the code, the most that a parallel decoder corrects. That cannot change,
    since the offset of --invert depends on it. A code that comes with its own t keeps that."""
    parallel = largest_buildable_t(code)
    if parallel == code.t:
        return code
    sequential = min(largest_sequential_t(code) or 0, code.t)
    is_free = is_settled or not isinstance(code.form, Matrices)
    t = max(parallel, sequential) if is_free else parallel
    if t < code.t:
        offer = f" --t {sequential} is on offer, with a sequential decoder." * (sequential > t)
        say(
            f"This code's distance allows t = {code.t}. Using t = {t}, the most that can be built"
            f"{' as a parallel decoder' * bool(offer)}.{offer}"
        )
    return code.with_t(t) if t < code.t else code


def _request_words(args: argparse.Namespace) -> list[str]:
    if _given(args, FILES) or is_manifest(args.code or ""):
        return []
    words = []
    for name in _given(args, ("code", "poly", "crc", *FAMILY_OPTIONS, "n", "k", "d", *MODIFIERS)):
        value = getattr(args, name)
        words += [_flag(name)] if value is True else [_flag(name), shlex.quote(str(value))]
    text = " ".join(words)
    return words if re.fullmatch(r"[\w ^+,'=/-]{1,200}", text, re.ASCII) else []


def choose_code(args: argparse.Namespace, *, reads_rtl: bool = False) -> Chosen:
    """With `reads_rtl`, the command has its own use for the options of RTL."""
    stage("Working out the code and its distance")
    sources, name, is_settled = _given(args, tuple(SOURCES)), None, False
    clashing = [o for o in _given(args, FAMILY_OPTIONS) if (o, *sources) != ("extended", "poly")]
    if sources and clashing:
        raise Refusal(
            f"{_flag(clashing[0])} does not go with {_flag(sources[0])}. Use one of them."
        )
    for option, owners in BELONGINGS.items():
        is_spoken_for = set(owners) & {*sources, "rtl" * reads_rtl}
        if _given(args, (option,)) and not is_spoken_for:
            raise Refusal(f"{_flag(option)} goes only with {' or '.join(map(_flag, owners))}.")
    if sources:
        code, name, is_settled = SOURCES[sources[0]](args)
        _check_claims(code, args)
    else:
        code = _by_size(args)
    code = _with_corrections(code, args, is_settled)
    if args.bit_order:
        code = code.with_bit_order(args.bit_order)
    own_offset = code.offset
    if args.offset is not None:
        code = code.with_offset(parse_bits(args.offset, code.n, "offset"))
    if args.invert:
        code = code.inverted()
    if args.erased_valid:
        code = code.erased_valid()
    if code.offset != own_offset and (args.code or args.crc or args.rtl or "1" in own_offset):
        say("This replaces the code's own offset, so its codewords are no longer the same.")
        code = code.with_label(code.label and f"{code.label}, with another offset")
    stage("Working")
    return Chosen(code, name or default_name(code), _request_words(args))
