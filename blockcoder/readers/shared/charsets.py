"""From bytes in any encoding to text with plain digits, spaces and line ends."""

import codecs
import re
import unicodedata

from blockcoder.readers.shared.results import refusal_at
from blockcoder.support.errors import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 27))]
_MAX_DISTINCT_SIGNS = 400
_NO_TEXT = "this is not text. Save it as plain text."
_SIGNS = {
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    **dict.fromkeys("│┃║┆┊╎¦∣‖⎡⎢⎣⎤⎥⎦⎛⎜⎝⎞⎟⎠", "|"),
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("⋮⋯⋱", "..."),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("·⋅", "."),
    "ᵀ": "^T",
    "⊤": "T",
}


def decode(data: bytes) -> str:
    """By the byte order mark, or else the places of zero bytes, or else as UTF-8 or Windows'."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _by_zeros(data))
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise Refusal(
                f"this is not text, or is {encoding.upper()} cut short. Save it again as text."
            ) from None
    # Digits and separators are the same in every legacy code page; only titles can suffer.
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _by_zeros(data: bytes) -> str:
    """The encoding, told from the zero bytes that digits leave in UTF-16 and UTF-32."""
    sample = data[:4096]
    # For each place in four bytes, whether most bytes there are zero.
    zeros = [2 * sample[place::4].count(0) > len(sample[place::4]) for place in range(4)]
    if zeros[1] and zeros[2]:
        return "utf-32-be" if zeros[0] else "utf-32-le"
    if zeros[0] != zeros[1]:
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8"


def normalise(text: str) -> str:
    r"""Plain line ends, and ASCII for every sign that has a plain twin.

    >>> normalise("１\u00a0０\r\n")
    '1 0\n'
    """
    text = text.rstrip("\x1a")
    for end in ("\r\r\n", "\r\n", "\r", "\f", "\v"):
        text = text.replace(end, "\n")
    for control in _CONTROLS:
        if control in text:
            line = text.count("\n", 0, text.index(control)) + 1
            raise refusal_at(line, _NO_TEXT)
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if text.isascii():
        return text
    ascii_bytes = bytes(range(128))
    signs = set(text.encode(errors="replace").translate(None, ascii_bytes).decode())
    twins = {sign: _twin(sign) for sign in sorted(signs) if _twin(sign) != sign}
    if len(twins) > _MAX_DISTINCT_SIGNS:
        raise Refusal(_NO_TEXT)
    for sign, twin in twins.items():
        text = text.replace(sign, twin)
    return text


def _twin(sign: str) -> str:
    """The ASCII that a sign stands for, or the sign itself."""
    if sign in _SIGNS:
        return _SIGNS[sign]
    if "─" <= sign <= "╿":
        return "-"
    category = unicodedata.category(sign)
    if category == "Nd":
        return str(unicodedata.digit(sign))
    if category == "Cf":
        return ""
    # A raised or lowered digit is an exponent or an index, never an entry.
    return sign if category == "No" else unicodedata.normalize("NFKC", sign)
