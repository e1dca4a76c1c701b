"""A code as JSON. Every format ever released must keep loading."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unicodedata import category

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.algebra.polynomial import parse_polynomial
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.families.reed_solomon import reed_solomon
from blockcoder.model.forms import BinaryCyclic, Form, Matrices, ReedSolomon, has_tables
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.support.arguments import MOST_DIGITS
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

FORMATS = (1, 2)
# What the modules promise. A manifest without the key is of revision 1, and is checked as such.
# 2: nothing is taken or written during a reset, a failed write gives the word as it stands, and t
# is kept even if only a sequential decoder reaches it.
REVISION = 2
LARGEST_FILE = 200_000_000
# What the longest code with every burst as a pattern needs. Parsing more would take long.
MOST_LISTS = 1_200_000
MOST_ENTRIES = 8_000_000


class NoManifest(Refusal):
    """The file is JSON, but someone else's."""


def default_name(code: Code) -> str:
    """`ecc_N_K`, or for a Reed-Solomon code `rs_N_K` in symbols."""
    size = code.symbol_bits
    prefix = "ecc" if size == 1 else "rs"
    return f"{prefix}_{code.n // size}_{code.k // size}"


def _form_entries(form: Form) -> dict[str, Any]:
    """The entries that hold a code's polynomial or its matrices; for a short RS code, both."""
    if isinstance(form, BinaryCyclic):
        return {"symbol_bits": 1, "polynomial": hex(form.poly)}
    entries: dict[str, Any] = {}
    if isinstance(form, ReedSolomon):
        zeros = form.zeros
        entries = {
            "symbol_bits": form.symbol_bits,
            "polynomial": form.poly[::-1],
            "field_poly": hex(zeros.field.poly),
            "first_root": zeros.first,
            "root_step": zeros.step,
            "basis": list(zeros.basis),
        }
    if has_tables(form):
        positions = list(form.information_set)
        entries |= {"G": form.G.strings(), "H": form.H.strings(), "information_set": positions}
    return entries


def to_manifest(code: Code, name: str) -> dict[str, Any]:
    """A code's entries. Format 1 holds matrices, and format 2 a polynomial."""
    return {
        "format": 1 if isinstance(code.form, Matrices) else 2,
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
        **_form_entries(code.form),
        "patterns": [list(pattern) for pattern in code.patterns],
    }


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


def manifest_field(manifest: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    """The entry under `key`, which must have just this type."""
    value = manifest.get(key, default)
    if type(value) is not kind:
        raise Refusal(f"The manifest's {key!r} is missing or is not of type {kind.__name__}.")
    return value


def _rows(manifest: Mapping[str, Any], key: str) -> list[Any]:
    """The rows of the matrix under `key`, if it is within the size limit."""
    rows: list[Any] = manifest_field(manifest, key, list)
    widths = (len(row) for row in rows if isinstance(row, str | list))
    if len(rows) > MAX_LENGTH or max(widths, default=0) > MAX_LENGTH:
        raise Refusal(f"The manifest's {key} is past the size limit of {MAX_LENGTH} bits a word.")
    return rows


def check_label(code: Code) -> None:
    """Refuse a code from a manifest whose label holds a character that cannot be shown."""
    for character in code.label:
        is_control_or_surrogate = category(character) in ("Cc", "Cs")
        if is_control_or_surrogate and character not in "\t\n\r":
            raise Refusal(
                f"The manifest's label holds {character!a}, which is no printable character. "
                "Edit it."
            )


def _positions(value: Any, n: int, key: str) -> tuple[int, ...]:
    """A list of column numbers of an n-bit word, which came from the entry `key`."""
    if not isinstance(value, list) or not all(type(j) is int and 0 <= j < n for j in value):
        raise Refusal(f"The manifest's {key!r} must hold column numbers from 0 to {n - 1}.")
    return tuple(value)


def _matrices(manifest: Mapping[str, Any]) -> Matrices:
    """The form of the code in a manifest of format 1."""
    derived = Matrices.from_generator(Matrix.of(_rows(manifest, "G")))
    parity_check = Matrix.of(_rows(manifest, "H"))
    given = manifest.get("information_set", list(derived.information_set))
    positions = _positions(given, derived.n, "information_set")
    return Matrices.from_parts(derived.G, parity_check, positions, "The manifest")


def _polynomial(manifest: Mapping[str, Any], n: int, k: int) -> Form:
    """The form of the code in a manifest of format 2. n and k count bits."""
    size = manifest_field(manifest, "symbol_bits", int)
    if size < 1:
        raise Refusal(f"The manifest's 'symbol_bits' is {size}, but a symbol has at least one bit.")
    if size == 1:
        return cyclic(parse_polynomial(manifest_field(manifest, "polynomial", str)), n).form
    basis = manifest_field(manifest, "basis", list)
    if not all(type(element) is int for element in basis):
        raise Refusal("The manifest's 'basis' must hold whole numbers.")
    form = reed_solomon(
        n // size,
        k // size,
        symbol_bits=size,
        field_poly=parse_polynomial(manifest_field(manifest, "field_poly", str)),
        first_root=manifest_field(manifest, "first_root", int),
        root_step=manifest_field(manifest, "root_step", int),
        basis=tuple(basis),
    ).form
    for key, value in _form_entries(form).items():
        # The field polynomial has been read already, and may be written in several ways.
        if key != "field_poly" and manifest.get(key, value) != value:
            raise Refusal(f"The manifest's {key!r} does not follow from its field and its roots.")
    return form


def from_manifest(manifest: Mapping[str, Any]) -> Code:
    """The code in a manifest. Its distance is computed anew, and its parts must agree."""
    version = manifest_field(manifest, "format", int)
    if version not in FORMATS:
        raise Refusal(
            f"The manifest has format {version}, and this blockcoder reads formats 1 and 2. "
            "Upgrade blockcoder."
        )
    n = manifest_field(manifest, "n", int)
    k = manifest_field(manifest, "k", int)
    form = _matrices(manifest) if version == 1 else _polynomial(manifest, n, k)
    if (n, k) != (form.n, form.k):
        raise Refusal(f"The manifest's n and k do not match its code, of ({form.n},{form.k}) bits.")
    code = Code.of(form)
    if manifest.get("label") is not None:
        code = code.with_label(manifest_field(manifest, "label", str))
    code = code.with_offset(manifest_field(manifest, "offset", str))
    code = code.with_bit_order(manifest_field(manifest, "bit_order", str))
    if manifest.get("fingerprint", code.fingerprint) != code.fingerprint:
        raise Refusal(
            "The manifest's code, offset or bit order no longer matches its fingerprint, so it "
            "would give other codewords. If you edited it on purpose, delete the fingerprint."
        )
    listed = manifest_field(manifest, "patterns", list, [])
    patterns = [_positions(pattern, n, "patterns") for pattern in listed]
    return code.with_patterns(patterns, t=manifest_field(manifest, "t", int))
