"""Writing a design into a folder that may hold an earlier one, other designs and a user's files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from blockcoder.hdl.output.edits import checksum, present_content, write_keeping_edits
from blockcoder.hdl.output.files import check_writable
from blockcoder.model.stored.manifest import (
    fingerprint,
    from_manifest,
    manifest_text,
    read_manifest,
)
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import warn

Manifest = Mapping[str, Any]
# Every design writes the same text into these.
SHARED = ("kit/Makefile",)
_INSIDE = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*")
_WAY_OUT = "so it is left alone. Move it, or choose another --name or --out."


def _listed(manifest: Manifest) -> list[str]:
    names = manifest.get("files")
    names = names if isinstance(names, list) else []
    return [name for name in names if isinstance(name, str) and _INSIDE.fullmatch(name)]


def _checksums(manifest: Manifest) -> dict[str, Any]:
    checksums = manifest.get("checksums")
    return checksums if isinstance(checksums, dict) else {}


def _sealed(manifest: Manifest) -> dict[str, Any]:
    """With a checksum of all its other entries."""
    rest = {key: value for key, value in manifest.items() if key != "own_checksum"}
    return rest | {"own_checksum": checksum(manifest_text(rest))}


class Regeneration:
    """Made before the slow work, so that a folder that will not do is refused at once."""

    def __init__(self, folder: Path, name: str) -> None:
        check_writable(folder)
        self._folder, self._name, self._path = folder, name, folder / f"{name}.json"
        try:
            self._earlier: Manifest = read_manifest(self._path) if self._path.exists() else {}
        except Refusal:
            raise Refusal(f"{self._path} exists and is not a manifest, {_WAY_OUT}") from None

    def _neighbours(self) -> Iterator[Manifest]:
        for path in sorted(set(self._folder.glob("*.json")) - {self._path}):
            with suppress(Refusal):
                # A copy of a manifest, under another name, owns nothing.
                if path.is_file() and (manifest := read_manifest(path)).get("name") == path.stem:
                    yield manifest

    def _check_not_foreign(self, file: str, text: str, owner: Manifest | None) -> None:
        present = present_content(self._folder / file)
        if present is None or checksum(present) == checksum(text):
            return
        if owner is not None and file in SHARED:
            return
        if not re.search(rf"blockcoder generate .*--name {self._name}\b".encode(), present):
            whose = f"belongs to {owner['name']}" if owner else "was not generated as " + self._name
            raise Refusal(f"{self._folder / file} exists and {whose}, {_WAY_OUT}")

    def write(self, manifest: Manifest, files: Mapping[str, str]) -> None:
        """All files or none. Those that no design asks for any longer are removed."""
        earlier, neighbours = _listed(self._earlier), list(self._neighbours())
        owners = {file: other for other in neighbours for file in _listed(other)}
        for file in files.keys() - earlier:
            self._check_not_foreign(file, files[file], owners.get(file))
        checksums = {f: s for m in (*neighbours, self._earlier) for f, s in _checksums(m).items()}
        if "own_checksum" in self._earlier:
            checksums[self._path.name] = checksum(manifest_text(_sealed(self._earlier)))
        written = {file: checksum(files[file]) for file in sorted(files)}
        whole = _sealed({**manifest, "files": list(written), "checksums": written})
        stale = [file for file in earlier if file not in files and file not in owners]
        everything = {**files, self._path.name: manifest_text(whole)}
        write_keeping_edits(self._folder, everything, checksums, stale)
        self._warn_of_another_code(whole)

    def _warn_of_another_code(self, manifest: Manifest) -> None:
        old, new = self._earlier.get("fingerprint"), manifest["fingerprint"]
        if old == new and all(
            f"{self._name}_ram.v" in _listed(m) for m in (self._earlier, manifest)
        ):
            old, new = (m.get("ram_fingerprint", new) for m in (self._earlier, manifest))
        if old is None and self._earlier:
            with suppress(Refusal):
                old = fingerprint(from_manifest(self._earlier))
        if old not in (None, new):
            warn(
                f"{self._name} in {self._folder} had another code, with fingerprint {old!s:.16}; "
                f"the new one is {new}. Data stored under the old code will not read back."
            )
