"""The CRCs of Amaranth's catalogue, by name. It is here since the model knows no Amaranth."""

import re
from dataclasses import replace
from difflib import get_close_matches

from amaranth.lib.crc import Algorithm, catalog

from blockcoder.model.algebra.crc import Crc
from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option, setting

MOST_SUGGESTIONS = 24


def _catalog_spelling(identifier: str) -> str:
    """CRC-32/ISO-HDLC, for Amaranth's CRC32_ISO_HDLC."""
    return re.sub(r"CRC(\d+)_", r"CRC-\1/", identifier).replace("_", "-")


CRCS: dict[str, Algorithm] = {
    _catalog_spelling(identifier): algorithm
    for identifier, algorithm in vars(catalog).items()
    if isinstance(algorithm, Algorithm)
}


def whole_polynomial(algorithm: Algorithm) -> int:
    """A CRC's generator polynomial with its leading term, which catalogues leave out."""
    return int((1 << algorithm.crc_width) | algorithm.polynomial)


def crcs() -> dict[str, int]:
    """Every name that `crc` takes, with its generator polynomial, leading term included.

    >>> hex(crcs()["CRC-16/XMODEM"])
    '0x11021'
    """
    return {name: whole_polynomial(algorithm) for name, algorithm in CRCS.items()}


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", name.upper())


def _known_name(name: str) -> str:
    """The catalogue's spelling of a name, whatever its case and punctuation."""
    wanted = _letters_and_digits(name)
    near = []
    for known in CRCS:
        if wanted == _letters_and_digits(known):
            return known
        if wanted and wanted in _letters_and_digits(known):
            near.append(known)
    if not near:
        near = get_close_matches(name.upper(), CRCS)
    hint = f" Did you mean {', '.join(near[:MOST_SUGGESTIONS])}?" if near else ""
    listing = either(command="`blockcoder codes --crc`", python="crcs()")
    raise Refusal(f"There is no CRC {name[:80]!r}.{hint} {listing} lists them.")


@checked
def crc(name: str, k: int, *, wire_order: bool = False) -> Code:
    """A catalogued CRC over k bits. It only detects, unless `with_t` says otherwise.

    `wire_order` puts the low check byte of a reflected CRC first, as protocols send it. Where k is
    no multiple of 8, message and check bits stand in the order in which they are sent.

    >>> hex(crc("CRC-32/ISO-HDLC", 72).encode(int.from_bytes(b"123456789")) & 0xFFFFFFFF)
    '0xcbf43926'
    >>> hex(crc("CRC-16/MODBUS", 48, wire_order=True).encode(0x1106002A0BB8))
    '0x1106002a0bb8add0'
    """
    known = _known_name(name)
    algorithm = CRCS[known]
    chosen = Crc(
        poly=whole_polynomial(algorithm),
        start=algorithm.initial_crc,
        reflect_in=algorithm.reflect_input,
        reflect_out=algorithm.reflect_output,
        final_xor=algorithm.xor_output,
    )
    if wire_order and chosen.has_wire_order and k % 8 == 0:
        return crc_code(replace(chosen, wire_order=True), k).with_label(f"{known}, in wire order")
    return crc_code(chosen, k).with_label(known)


def leading_term_warning(poly: int) -> str | None:
    """A warning if this is how catalogues write a CRC's polynomial: without its leading term."""
    meant = {}
    for name, algorithm in CRCS.items():
        if algorithm.polynomial == poly:
            meant[whole_polynomial(algorithm)] = name
    if not meant:
        return None
    wholes = " or ".join(f"{whole:#x} (as in {name})" for whole, name in meant.items())
    given = either(command=f"{option('poly')} {poly:#x}", python=f"poly={poly:#x}")
    return (
        f"{given} gives {poly.bit_length() - 1} check bits. CRC catalogues leave out the "
        f"leading term; with it, their polynomial is {wholes}. {setting(crc='NAME')} also sets "
        "the start value, the reflections and the final XOR."
    )
