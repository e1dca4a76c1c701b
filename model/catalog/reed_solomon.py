"""The Reed-Solomon codes of broadcast, space, optical and Ethernet links."""

from functools import partial
from typing import Any

from blockcoder.model.algebra.field import Field
from blockcoder.model.catalog.entry import Entry
from blockcoder.model.families.reed_solomon import dual_basis, reed_solomon

_LIBFEC = "libfec 1.0"


def _entry(
    prefix: str, n: int, k: int, summary: str, size: int = 8, **roots: Any
) -> tuple[str, Entry]:
    build = partial(reed_solomon, n, k, symbol_bits=size, **roots)
    return f"{prefix}_rs_{n}_{k}", Entry(n * size, k * size, summary, _LIBFEC, build=build)


_CCSDS: dict[str, Any] = {
    "field_poly": 0x187,
    "first_root": 112,
    "root_step": 11,
    "basis": dual_basis(Field(0x187), 117),
}

REED_SOLOMON_CODES = dict(
    [
        _entry("dvb", 204, 188, "DVB transport packet"),
        _entry("ccsds", 255, 223, "CCSDS telemetry, dual basis, not interleaved", **_CCSDS),
        _entry("g709", 255, 239, "ITU-T G.709 OTU, one of a row's 16 codewords"),
        _entry("ieee", 528, 514, "IEEE 802.3 clause 91, KR4", 10),
        _entry("ieee", 544, 514, "IEEE 802.3 clause 91, KP4", 10),
    ]
)
