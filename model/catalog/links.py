"""Codes of broadcast, space, camera and display links, and of QR symbols."""

from blockcoder.model.catalog.entry import Entry

LINK_CODES = {
    "qrcode_format_15_5": Entry(
        15,
        5,
        "QR Code format information, masked",
        "zxing/zxing@7f129804e3 FormatInformation.java",
        poly=0x537,
        offset=0x5412,
    ),
    "qrcode_version_18_6": Entry(
        18, 6, "QR Code version information", "zxing/zxing@2ae318f4a8 Version.java", poly=0x1F25
    ),
    "teletext_hamming_8_4": Entry(
        8,
        4,
        "Teletext Hamming 8/4",
        "zapping-vbi/zvbi@41477c97c8 src/hamm-tables.h",
        masks=(0xA3, 0x8E, 0x3A, 0xFF),
        check_columns=(0, 2, 4, 6),
        offset=0x15,
        bit_order="lsb",
    ),
    "teletext_hamming_24_18": Entry(
        24,
        18,
        "Teletext Hamming 24/18",
        "zapping-vbi/zvbi@b536ad3f33 src/hamm.c, with the tables of hammgen.c",
        masks=(0x555555, 0x666666, 0x787878, 0x007F80, 0x7F8000, 0xFFFFFF),
        check_columns=(0, 1, 3, 7, 15, 23),
        offset=0x00808B,
        bit_order="lsb",
    ),
    "ccsds_tc_bch_63_56": Entry(
        63,
        56,
        "CCSDS telecommand BCH, without the filler bit",
        "yamcs/yamcs@425c8cbb35 BchCltuGenerator.java",
        poly=0xC5,
        offset=0x7F,
    ),
    "mipi_header_ecc_30_24": Entry(
        30,
        24,
        "MIPI CSI-2 and DSI packet header",
        "gatecat/CSI2Rx@582f870d31 verilog_cores/csi/header_ecc.v",
        masks=(0x01F12CB7, 0x02F2555B, 0x04749A6D, 0x08B8E38E, 0x10DF03F0, 0x20EFFC00),
        bit_order="lsb",
    ),
    "hdmi_bch_32_24": Entry(
        32,
        24,
        "HDMI packet header",
        "hdl-util/hdmi@fbade3d11a src/packet_assembler.sv",
        poly=0x1C1,
        bit_order="lsb",
    ),
    "hdmi_bch_64_56": Entry(
        64,
        56,
        "HDMI subpacket",
        "hdl-util/hdmi@235a660d6a src/packet_assembler.sv",
        poly=0x1C1,
        bit_order="lsb",
    ),
    "ieee_fire_2112_2080": Entry(
        2112,
        2080,
        "IEEE 802.3 clause 74 Fire code, without its scrambler",
        "IEEE 802.3 annex 74A, as in Altera's annex74_tb",
        poly=0x1_00A0_0805,
        burst=11,
    ),
}
