"""The BCH codes of flash pages and of broadcast frames."""

from functools import partial

from blockcoder.model.catalog.entry import Entry
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch

_LINUX = "Linux 6.1 lib/bch.c and drivers/mtd/nand/ecc-sw-bch.c"
_GNU_RADIO = "GNU Radio 3.10 gr-dtv, dvb_bch_bb"
_FIELDS = {13: 0x201B, 14: 0x402B, 16: 0x1002D}
# By field: the code rates of the inner LDPC code, each with its k and t.
_DVB_S2 = {
    16: "1/4 16008 12, 1/3 21408 12, 2/5 25728 12, 1/2 32208 12, 3/5 38688 12, 2/3 43040 10, "
    "3/4 48408 12, 4/5 51648 12, 5/6 53840 10, 8/9 57472 8, 9/10 58192 8",
    14: "1/4 3072 12, 1/3 5232 12, 2/5 6312 12, 1/2 7032 12, 3/5 9552 12, 2/3 10632 12, "
    "3/4 11712 12, 4/5 12432 12, 5/6 13152 12, 8/9 14232 12",
}


def _build(k: int, t: int, m: int, is_flash: bool) -> Code:
    code = bch(k, t, field_poly=_FIELDS[m])
    return code.erased_valid() if is_flash else code


def _entry(prefix: str, k: int, t: int, m: int, summary: str, source: str) -> tuple[str, Entry]:
    n, build = k + m * t, partial(_build, k, t, m, source == _LINUX)
    return f"{prefix}_bch_{n}_{k}", Entry(n, k, f"{summary}, t = {t}", source, build=build)


def _nand(size: int, t: int) -> tuple[str, Entry]:
    summary = f"Linux software NAND ECC, {size} bytes"
    return _entry("linux_nand", 8 * size, t, (8 * size).bit_length(), summary, _LINUX)


def _dvb(m: int, rate: str, k: str, t: str) -> tuple[str, Entry]:
    summary = f"DVB-S2 {'normal' if m == 16 else 'short'} frame, rate {rate}"
    return _entry("dvb_s2", int(k), int(t), m, summary, _GNU_RADIO)


LONG_BCH_CODES = dict(
    [_nand(512, 4), _nand(512, 8), _nand(1024, 24)]
    + [_dvb(m, *row.split()) for m, rows in _DVB_S2.items() for row in rows.split(", ")]
)
