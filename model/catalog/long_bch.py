"""The BCH codes of flash pages and of broadcast frames."""

from functools import partial

from blockcoder.model.catalog.entry import Entry
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch

_LINUX = "Linux 6.1 lib/bch.c and drivers/mtd/nand/ecc-sw-bch.c"
_GNU_RADIO = "GNU Radio 3.10 gr-dtv, dvb_bch_bb"
# By m, the polynomial of the field GF(2^m).
_FIELDS = {13: 0x201B, 14: 0x402B, 16: 0x1002D}
# Bytes in a sector, and t.
_NAND_SECTORS = [(512, 4), (512, 8), (1024, 24)]
# The rate of the inner LDPC code, k and t.
_DVB_S2_NORMAL_FRAMES = [
    ("1/4", 16008, 12),
    ("1/3", 21408, 12),
    ("2/5", 25728, 12),
    ("1/2", 32208, 12),
    ("3/5", 38688, 12),
    ("2/3", 43040, 10),
    ("3/4", 48408, 12),
    ("4/5", 51648, 12),
    ("5/6", 53840, 10),
    ("8/9", 57472, 8),
    ("9/10", 58192, 8),
]
_DVB_S2_SHORT_FRAMES = [
    ("1/4", 3072, 12),
    ("1/3", 5232, 12),
    ("2/5", 6312, 12),
    ("1/2", 7032, 12),
    ("3/5", 9552, 12),
    ("2/3", 10632, 12),
    ("3/4", 11712, 12),
    ("4/5", 12432, 12),
    ("5/6", 13152, 12),
    ("8/9", 14232, 12),
]


def _flash_code(k: int, t: int, m: int) -> Code:
    """A BCH code in which an erased sector, which reads as all ones, is a codeword."""
    return bch(k, t, field_poly=_FIELDS[m]).erased_valid()


def _entries() -> dict[str, Entry]:
    entries = {}
    for sector_bytes, t in _NAND_SECTORS:
        k = 8 * sector_bytes
        m = k.bit_length()
        n = k + m * t
        summary = f"Linux software NAND ECC, {sector_bytes} bytes, t = {t}"
        build = partial(_flash_code, k, t, m)
        entries[f"linux_nand_bch_{n}_{k}"] = Entry(n, k, summary, _LINUX, build=build)
    for size, m, frames in (
        ("normal", 16, _DVB_S2_NORMAL_FRAMES),
        ("short", 14, _DVB_S2_SHORT_FRAMES),
    ):
        for rate, k, t in frames:
            n = k + m * t
            summary = f"DVB-S2 {size} frame, rate {rate}, t = {t}"
            build = partial(bch, k, t, field_poly=_FIELDS[m])
            entries[f"dvb_s2_bch_{n}_{k}"] = Entry(n, k, summary, _GNU_RADIO, build=build)
    return entries


LONG_BCH_CODES = _entries()
