"""A code as JSON. Every format ever released must keep loading."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unicodedata import category

from blockcoder.model.algebra.gf2 import Matrix, Span, parity
from blockcoder.model.algebra.polynomial import parse_polynomial
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.families.reed_solomon import reed_solomon
from blockcoder.model.forms import BinaryCyclic, Form, Matrices, ReedSolomon, has_tables
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.support.arguments import MOST_DIGITS
from blockcoder.support.errors import Refusal

FORMATS = (1, 2)
# What the modules promise. A manifest without the key is of revision 1, and is checked as such.
# 2: nothing is taken or written during a reset, a failed write gives the word as it stands, and t
# is kept even if only a sequential decoder reaches it.
REVISION = 2
LARGEST_FILE = 200_000_000
# What the longest code with every burst as a pattern needs. Parsing more would take long.
MOST_LISTS, MOST_ENTRIES = 1_200_000, 8_000_000


class NoManifest(Refusal):
    """The file is JSON, but someone else's."""


def fingerprint(code: Code) -> str:
    """The same as `code.fingerprint`."""
    return code.fingerprint


def default_name(code: Code) -> str:
    size = code.symbol_bits
    return f"{'ecc' if size == 1 else 'rs'}_{code.n // size}_{code.k // size}"


def _form_entries(form: Form) -> dict[str, Any]:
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
        "fingerprint": fingerprint(code),
        "offset": code.offset,
        **_form_entries(code.form),
        "patterns": [list(pattern) for pattern in code.patterns],
    }


def manifest_text(manifest: Mapping[str, Any]) -> str:
    """JSON with one matrix row a line, and lists of numbers kept on one."""

    def value_text(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], str | dict):
            return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        if isinstance(value, dict) and value and all(isinstance(v, str) for v in value.values()):
            return json.dumps(value, indent=2).replace("\n", "\n  ")
        return json.dumps(value)

    entries = (f"  {json.dumps(key)}: {value_text(value)}" for key, value in manifest.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _whole_number(digits: str) -> int:
    if len(digits) > MOST_DIGITS:
        raise Refusal(f"The manifest holds a number of {len(digits):,} digits. It is damaged.")
    return int(digits)


def read_manifest(path: Path) -> dict[str, Any]:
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
        raise NoManifest(f"{path} is not a blockcoder manifest. Pass a bare matrix with -G or -H.")
    return manifest


def manifest_field(manifest: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = manifest.get(key, default)
    if type(value) is not kind:
        raise Refusal(f"The manifest's {key!r} is missing or is not of type {kind.__name__}.")
    return value


def _rows(manifest: Mapping[str, Any], key: str) -> list[Any]:
    rows: list[Any] = manifest_field(manifest, key, list)
    widths = (len(row) for row in rows if isinstance(row, str | list))
    if len(rows) > MAX_LENGTH or max(widths, default=0) > MAX_LENGTH:
        raise Refusal(f"The manifest's {key} is past the size limit of {MAX_LENGTH} bits a word.")
    return rows


def check_label(code: Code) -> None:
    """For a code that is taken from a manifest to be shown, or to be written again."""
    if odd := [c for c in code.label if category(c) in ("Cc", "Cs") and c not in "\t\n\r"]:
        raise Refusal(
            f"The manifest's label holds {odd[0]!a}, which is no printable character. Edit it."
        )


def _positions(value: Any, n: int, key: str) -> tuple[int, ...]:
    if not isinstance(value, list) or not all(type(j) is int and 0 <= j < n for j in value):
        raise Refusal(f"The manifest's {key!r} must hold column numbers from 0 to {n - 1}.")
    return tuple(value)


def _matrices(manifest: Mapping[str, Any]) -> Matrices:
    code = Code.from_generator(_rows(manifest, "G"))
    n, k = code.n, code.k
    checks = Matrix.of(_rows(manifest, "H"))
    if (
        (len(checks), checks.width) != (code.r, n)
        or len(Span(checks.rows)) != code.r
        or any(parity(row & check) for check in checks.rows for row in code.G.rows)
    ):
        raise Refusal("The manifest's H is not a parity-check matrix of its G.")
    given = manifest.get("information_set", list(code.information_set))
    positions = tuple(sorted(_positions(given, n, "information_set")))
    columns = code.G.transpose().rows
    if len(positions) != k or len(Span(columns[j] for j in positions)) != k:
        raise Refusal("The manifest's information_set is not k independent columns of G.")
    return Matrices(code.G, checks, positions)


def _polynomial(manifest: Mapping[str, Any], n: int, k: int) -> Form:
    size = manifest_field(manifest, "symbol_bits", int)
    if size == 1:
        return cyclic(parse_polynomial(manifest_field(manifest, "polynomial", str)), n).form
    basis = manifest_field(manifest, "basis", list)
    if not all(type(element) is int for element in basis):
        raise Refusal("The manifest's 'basis' must hold whole numbers.")
    form = reed_solomon(
        n // max(size, 1),
        k // max(size, 1),
        symbol_bits=size,
        field_poly=parse_polynomial(manifest_field(manifest, "field_poly", str)),
        first_root=manifest_field(manifest, "first_root", int),
        root_step=manifest_field(manifest, "root_step", int),
        basis=tuple(basis),
    ).form
    for key, value in _form_entries(form).items():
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
    n, k = (manifest_field(manifest, key, int) for key in "nk")
    form = _matrices(manifest) if version == 1 else _polynomial(manifest, n, k)
    if (n, k) != (form.n, form.k):
        raise Refusal(f"The manifest's n and k do not match its code, of ({form.n},{form.k}) bits.")
    code = Code.of(form, manifest_field(manifest, "label", str, ""))
    code = code.with_offset(manifest_field(manifest, "offset", str))
    code = code.with_bit_order(manifest_field(manifest, "bit_order", str))
    if manifest.get("fingerprint", fingerprint(code)) != fingerprint(code):
        raise Refusal(
            "The manifest's code, offset or bit order no longer matches its fingerprint, so it "
            "would give other codewords. If you edited it on purpose, delete the fingerprint."
        )
    listed = manifest_field(manifest, "patterns", list, [])
    patterns = [_positions(pattern, n, "patterns") for pattern in listed]
    return code.with_patterns(patterns, t=manifest_field(manifest, "t", int))
