"""A code as JSON. Every format ever released must keep loading."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from unicodedata import category

from blockcoder.model.analysis.bursts import check_bursts
from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_offset
from blockcoder.model.forms import LongCrc, generator_of, size_unit
from blockcoder.model.forms.crc import crc_form
from blockcoder.model.stored.entries import (
    BURST_FORMAT,
    column_numbers,
    crc_entries,
    form_entries,
    format_of,
    manifest_field,
    read_crc,
    read_form,
)
from blockcoder.support.arguments import MOST_DIGITS
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

# What the modules promise. A manifest without the key is of revision 1, and is checked as such.
# 2: nothing is taken or written during a reset, a failed write gives the word as it stands, and t
# is kept even if only a sequential decoder reaches it.
# 3: the sequential decoder has no idle clock, and its solver wastes none.
REVISION = 3
LARGEST_FILE = 200_000_000
# What the longest code with every burst as a pattern needs. Parsing more would take long.
MOST_LISTS = 1_200_000
MOST_ENTRIES = 8_000_000


class NoManifest(Refusal):
    """The file is JSON, but someone else's."""


def default_name(code: Code) -> str:
    """`ecc_N_K`, or for a Reed-Solomon code `rs_N_K` in symbols."""
    size = size_unit(code.form)
    prefix = "ecc" if size == 1 else "rs"
    return f"{prefix}_{code.n // size}_{code.k // size}"


def to_manifest(code: Code, name: str) -> dict[str, Any]:
    """A code's entries, in the earliest format that holds it."""
    manifest = {
        "format": BURST_FORMAT if code.burst else format_of(code.form),
        "revision": REVISION,
        "name": name,
        "label": code.label,
        "n": code.n,
        "k": code.k,
        "d": code.d,
        "d_at_least": code.d_at_least,
        "t": code.t,
        "bit_order": code.bit_order,
        "fingerprint": code.fingerprint,
        "offset": code.offset,
        **form_entries(code.form),
        "patterns": [list(pattern) for pattern in code.patterns],
    }
    if code.burst:
        manifest["burst"] = code.burst
    if code.crc is not None:
        manifest["crc"] = crc_entries(code.crc)
        if isinstance(code.form, LongCrc):
            # It follows from the CRC, and would be up to half a megabyte of zeros.
            del manifest["offset"]
    return manifest


def _value_text(value: Any) -> str:
    """The JSON of one entry's value, indented to stand inside the manifest."""
    if isinstance(value, list) and value and isinstance(value[0], str | dict):
        lines = ",\n".join(f"    {json.dumps(item)}" for item in value)
        return f"[\n{lines}\n  ]"
    if isinstance(value, dict) and value and all(isinstance(v, str) for v in value.values()):
        return json.dumps(value, indent=2).replace("\n", "\n  ")
    return json.dumps(value)


def manifest_text(manifest: Mapping[str, Any]) -> str:
    """JSON with one matrix row a line, and lists of numbers kept on one."""
    entries = (f"  {json.dumps(key)}: {_value_text(value)}" for key, value in manifest.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _whole_number(digits: str) -> int:
    """A number of the JSON text, unless it is so long that converting it would take long."""
    if len(digits) > MOST_DIGITS:
        raise Refusal(f"The manifest holds a number of {len(digits):,} digits. It is damaged.")
    return int(digits)


def read_manifest(path: Path) -> dict[str, Any]:
    """The entries in a manifest's file. `from_manifest` checks what they say."""
    try:
        if path.is_dir():
            raise Refusal(f"{path} is a folder. Name the manifest in it, NAME.json.")
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
        lists = data.count(b"[") + data.count(b"{")
        if len(data) > LARGEST_FILE or lists > MOST_LISTS or data.count(b",") > MOST_ENTRIES:
            raise Refusal(f"{path} is too large to be a manifest: no code has so many entries.")
        manifest = json.loads(data, parse_int=_whole_number)
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refusal(f"{path} is not valid JSON: {error}.") from None
    if not isinstance(manifest, dict) or "format" not in manifest:
        way_in = either(command="-G or -H", python="load_code()")
        raise NoManifest(f"{path} is not a blockcoder manifest. Pass a bare matrix with {way_in}.")
    return manifest


def check_label(code: Code) -> None:
    """Refuse a code from a manifest whose label holds a character that cannot be shown."""
    for character in code.label:
        is_control_or_surrogate = category(character) in ("Cc", "Cs")
        if is_control_or_surrogate and character not in "\t\n\r":
            raise Refusal(
                f"The manifest's label holds {character!a}, which is no printable character. "
                "Edit it."
            )


def _with_offset_and_crc(code: Code, manifest: Mapping[str, Any]) -> Code:
    """The code with the manifest's offset, and with its CRC if that gives the same check bits."""
    if "crc" not in manifest:
        return code.with_offset(manifest_field(manifest, "offset", str))
    crc = read_crc(manifest, "crc")
    one_word = code.component
    has_the_size = crc.r == one_word.r and not (crc.reflect_in and one_word.k % 8)
    if has_the_size and crc_form(crc, one_word.k) == one_word.form:
        offset = crc_offset(crc, code.k, code.depth)
        if manifest.get("offset", offset) == offset:
            return replace(code, offset=offset, crc=crc)
    raise Refusal(
        "The manifest's 'crc' does not give its code and its offset. If you edited those on "
        "purpose, delete 'crc' and the fingerprint."
    )


def _with_burst(code: Code, manifest: Mapping[str, Any]) -> Code:
    """The code with the manifest's length of burst, once it is shown to correct that."""
    length = manifest_field(manifest, "burst", int)
    poly = generator_of(code.form)
    is_alone = code.t == 1 and not code.patterns and code.depth == 1
    if manifest["format"] != BURST_FORMAT or length < 2 or poly is None or not is_alone:
        raise Refusal(
            f"The manifest's 'burst' must be at least 2, and needs format {BURST_FORMAT}, a binary "
            "cyclic code, t = 1 and no patterns."
        )
    check_bursts(poly, code.n, length)
    return replace(code, burst=length)


def from_manifest(manifest: Mapping[str, Any]) -> Code:
    """The code in a manifest. Its distance is computed anew, and its parts must agree."""
    code = _with_offset_and_crc(Code.of(read_form(manifest)), manifest)
    if manifest.get("label") is not None:
        code = code.with_label(manifest_field(manifest, "label", str))
    code = code.with_bit_order(manifest_field(manifest, "bit_order", str))
    if manifest.get("fingerprint", code.fingerprint) != code.fingerprint:
        raise Refusal(
            "The manifest's code, offset or bit order no longer matches its fingerprint, so it "
            "would give other codewords. If you edited it on purpose, delete the fingerprint."
        )
    listed = manifest_field(manifest, "patterns", list, [])
    patterns = [column_numbers(pattern, code.component.n, "patterns") for pattern in listed]
    code = code.with_patterns(patterns, t=manifest_field(manifest, "t", int))
    if "burst" in manifest or manifest["format"] == BURST_FORMAT:
        return _with_burst(code, manifest)
    return code
