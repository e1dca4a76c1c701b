"""Codes of digital voice radio and paging. Bits are in their order before any interleaver."""

from blockcoder.model.catalog.entry import Entry
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic_checks

_MMDVM = "g4klx/MMDVMHost"
_HAMMING = f"{_MMDVM}@0dc1f1bdad Hamming.cpp"
_DSDCC = "f4exb/dsdcc@116e1730e6 fec.cpp"
_OP25 = "boatbod/op25@747924c04a p25craft.py"


def _network_identifier() -> Code:
    """The (63,16) BCH code, followed by one bit that sums the last two message bits."""
    rows = [row << 1 for row in cyclic_checks(0o6331_1413_6723_5453, 16).rows]
    rows[-2] |= 1
    rows[-1] |= 1
    return Code.from_parity_rows(rows, 48)


RADIO_CODES = {
    "dmr_hamming_7_4": Entry(7, 4, "DMR Hamming", _DSDCC, poly=0xB),
    "dmr_hamming_13_9": Entry(13, 9, "DMR Hamming", _HAMMING, poly=0x13),
    "dmr_hamming_15_11": Entry(15, 11, "DMR Hamming", _HAMMING, poly=0x13),
    "dmr_hamming_16_11": Entry(16, 11, "DMR extended Hamming", _HAMMING, poly=0x13, extended=True),
    "dmr_hamming_17_12": Entry(17, 12, "DMR Hamming", _HAMMING, poly=0x25),
    "dmr_qr_16_7": Entry(
        16,
        7,
        "DMR quadratic residue code",
        f"{_MMDVM}@62c33086ca QR1676.cpp",
        poly=0x139,
        extended=True,
    ),
    "dmr_golay_20_8": Entry(
        20, 8, "DMR Golay", f"{_MMDVM}@b5b119fa8e Golay2087.cpp", poly=0xC75, extended=True
    ),
    "p25_hamming_10_6": Entry(
        10, 6, "P25 Hamming", _OP25, rows=(0x20E, 0x10D, 0x08B, 0x047, 0x023, 0x01C)
    ),
    "p25_hamming_15_11": Entry(
        15,
        11,
        "P25 Hamming",
        _OP25,
        rows=(0x400F, 0x200E, 0x100D, 0x80C, 0x40B, 0x20A, 0x109, 0x87, 0x46, 0x25, 0x13),
    ),
    "p25_cyclic_16_8": Entry(16, 8, "P25 low-speed data", _OP25, poly=0x139),
    "p25_golay_18_6": Entry(18, 6, "P25 header Golay", _OP25, poly=0xC75, extended=True),
    "p25_golay_23_12": Entry(
        23, 12, "P25 Golay", f"{_MMDVM}@b5b119fa8e Golay24128.cpp", poly=0xC75
    ),
    "p25_m17_golay_24_12": Entry(
        24,
        12,
        "P25 and M17 extended Golay",
        f"{_MMDVM}@b5b119fa8e Golay24128.cpp; M17-Project/libm17@07926d08ad math/golay.c",
        poly=0xC75,
        extended=True,
    ),
    "p25_bch_64_16": Entry(64, 16, "P25 network identifier", _OP25, build=_network_identifier),
    "pocsag_bch_32_21": Entry(
        32,
        21,
        "POCSAG extended BCH",
        f"{_MMDVM}@b5b119fa8e POCSAGControl.cpp",
        poly=0x769,
        extended=True,
    ),
}
