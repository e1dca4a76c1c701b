"""The CRCs of Amaranth's catalogue, by name. It is here since the model knows no Amaranth."""

import re
from difflib import get_close_matches

from amaranth.lib.crc import Algorithm, catalog

from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal

CRCS: dict[str, Algorithm] = {
    re.sub(r"CRC(\d+)_", r"CRC-\1/", name).replace("_", "-"): algorithm
    for name, algorithm in vars(catalog).items()
    if isinstance(algorithm, Algorithm)
}


def _key(name: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", name.upper())


def whole_polynomial(algorithm: Algorithm) -> int:
    return int(1 << algorithm.crc_width | algorithm.polynomial)


@checked
def crc(name: str, k: int) -> Code:
    """A catalogued CRC over k / 8 bytes. It only detects, unless `with_t` says otherwise.

    >>> hex(crc("CRC-32/ISO-HDLC", 72).encode(int.from_bytes(b"123456789")) & 0xFFFFFFFF)
    '0xcbf43926'
    """
    known = next((known for known in CRCS if _key(known) == _key(name)), None)
    if known is None:
        near = [known for known in CRCS if _key(name) and _key(name) in _key(known)]
        near = near or get_close_matches(name.upper(), CRCS)
        hint = f" Did you mean {', '.join(near[:24])}?" * bool(near)
        raise Refusal(f"There is no CRC {name[:80]!r}.{hint} `blockcoder codes --crc` lists them.")
    algorithm = CRCS[known]
    return crc_code(
        whole_polynomial(algorithm),
        k,
        start=algorithm.initial_crc,
        reflect_in=algorithm.reflect_input,
        reflect_out=algorithm.reflect_output,
        final_xor=algorithm.xor_output,
    ).with_label(known)


def leading_term_warning(poly: int) -> str | None:
    """For a polynomial that catalogues would write so, without its leading term."""
    meant = {whole_polynomial(a): name for name, a in CRCS.items() if a.polynomial == poly}
    if not meant:
        return None
    wholes = " or ".join(f"{whole:#x} (as in {name})" for whole, name in meant.items())
    return (
        f"--poly {poly:#x} gives {poly.bit_length() - 1} check bits. CRC catalogues leave out the "
        f"leading term; with it, their polynomial is {wholes}. --crc NAME also sets the start "
        "value, the reflections and the final XOR."
    )
