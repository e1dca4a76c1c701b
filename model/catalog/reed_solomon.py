"""The Reed-Solomon codes of broadcast, space, optical and Ethernet links."""

from dataclasses import replace
from functools import partial
from typing import Any

from blockcoder.model.algebra.field import Field
from blockcoder.model.catalog.entry import Entry
from blockcoder.model.families.reed_solomon import dual_basis, reed_solomon

_LIBFEC = "libfec 1.0"


def _entry(n: int, k: int, summary: str, symbol_bits: int = 8, **field_and_roots: Any) -> Entry:
    """The entry of a code whose n and k are given in symbols."""
    build = partial(reed_solomon, n, k, symbol_bits=symbol_bits, **field_and_roots)
    return Entry(n * symbol_bits, k * symbol_bits, summary, _LIBFEC, build=build)


_CCSDS: dict[str, Any] = {
    "field_poly": 0x187,
    "root_step": 11,
    "basis": dual_basis(Field(0x187), 117),
}

REED_SOLOMON_CODES = {
    "dvb_rs_204_188": _entry(204, 188, "DVB transport packet"),
    "ccsds_rs_255_223": _entry(255, 223, "CCSDS telemetry, dual basis", first_root=112, **_CCSDS),
    "ccsds_rs_255_239": replace(
        _entry(255, 239, "CCSDS telemetry, E = 8, dual basis", first_root=120, **_CCSDS),
        source="reedsolo, with the field, the root step and the basis of libfec 1.0",
    ),
    "g709_rs_255_239": _entry(255, 239, "ITU-T G.709 OTU, one of a row's 16 codewords"),
    "ieee_rs_528_514": _entry(528, 514, "IEEE 802.3 clause 91, KR4", symbol_bits=10),
    "ieee_rs_544_514": _entry(544, 514, "IEEE 802.3 clause 91, KP4", symbol_bits=10),
}
