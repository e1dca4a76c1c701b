"""OpenTitan's `prim_secded` codes: data, check and syndrome bits sit where its cores have them."""

from blockcoder.model.algebra.gf2 import all_ones, low_bits
from blockcoder.model.catalog.entry import Entry

_SOURCE = "lowRISC/opentitan@e62fe32b7d hw/ip/prim/rtl/prim_secded_pkg.sv"

# By data width: for each check bit from the lowest, the data bits that it sums.
_HSIAO = {
    16: "496E F20B 8ED8 7714 ACA5 11F3",
    22: "3003FF 10FC0F 271C71 3B6592 3DAAA4 3ED348",
    32: "2606BD25 DEBA8050 413D89AA 31234ED1 C2C1323B 2DCC624C 98505586",
    57: "103FFF800007FFF 17C1FF801FF801F 1BDE1F87E0781E1 1DEEE3B8E388E22 "
    "1EF76CDB2C93244 1F7BB56D5525488 1FBDDA769A46910",
    64: "B9000000001FFFFF 5E00000FFFE0003F 67003FF003E007C1 CD0FC0F03C207842 "
    "B671C711C4438884 B5B65926488C9108 CBDAAA4A91152210 7AED348D221A4420",
}
# These have one more check bit, on top, which is the parity of the whole word.
_HAMMING = {
    16: "AD5B 366D C78E 07F0 F800",
    32: "56AAAD5B 9B33366D E3C3C78E 03FC07F0 03FFF800 FC000000",
    64: "AB55555556AAAD5B CD9999999B33366D F1E1E1E1E3C3C78E 01FE01FE03FC07F0 "
    "01FFFE0003FFF800 01FFFFFFFC000000 FE00000000000000",
    68: "AAB55555556AAAD5B CCD9999999B33366D 0F1E1E1E1E3C3C78E F01FE01FE03FC07F0 "
    "001FFFE0003FFF800 001FFFFFFFC000000 FFE00000000000000",
}


def _entry(k: int, sums: str, *, hamming: bool, inverted: bool) -> tuple[str, Entry]:
    """The name and the entry of one code, from its line in one of the tables above."""
    # A row of H holds a check bit's data bits, and the check bit itself, above the data.
    masks = [int(mask, 16) | (1 << (k + j)) for j, mask in enumerate(sums.split())]
    n = k + len(masks)
    if hamming:
        n += 1
        masks.append(all_ones(n))
    name = "opentitan_secded"
    summary = "OpenTitan SEC-DED, Hamming" if hamming else "OpenTitan SEC-DED, Hsiao"
    offset = 0
    if inverted:
        name += "_inv"
        summary += ", inverted"
        # Every second check bit is inverted.
        offset = low_bits(0b1010_1010 << k, n)
    if hamming:
        name += "_hamming"
    entry = Entry(n, k, summary, _SOURCE, masks=tuple(masks), offset=offset, bit_order="lsb")
    return f"{name}_{n}_{k}", entry


def _entries() -> dict[str, Entry]:
    entries = {}
    for table, hamming in ((_HSIAO, False), (_HAMMING, True)):
        for k, sums in table.items():
            for inverted in (False, True):
                name, entry = _entry(k, sums, hamming=hamming, inverted=inverted)
                entries[name] = entry
    return entries


OPENTITAN_CODES = _entries()
