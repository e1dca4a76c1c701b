"""Replacing generated files without losing what a user changed in them."""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from blockcoder.hdl.output.files import as_bytes, sole_writer, write_files
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import warn


def checksum(content: str | bytes) -> str:
    """Blind to line ends, which a checkout on Windows changes."""
    return hashlib.sha256(as_bytes(content).replace(b"\r\n", b"\n")).hexdigest()[:32]


def present_content(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise Refusal(f"Cannot read {path}, so it is left alone: {error.strerror}.") from None


def _spare_name(folder: Path, name: str) -> str:
    """With another ending, so that a build that takes `*.v` does not find a module twice."""
    spare = f"{name}.edited"
    number = 1
    while os.path.lexists(folder / spare):
        number += 1
        spare = f"{name}.edited{number}"
    return spare


def write_keeping_edits(
    folder: Path,
    files: Mapping[str, str | bytes],
    checksums: Mapping[str, Any],
    remove: Collection[str] = (),
) -> None:
    """As `write_files`. A file that is not as `checksums` says it was written is kept as a copy."""
    copies = {}
    notes = []
    for name in (*files, *remove):
        present = present_content(folder / name)
        if present is None or checksum(present) == checksums.get(name):
            continue
        if name in files and checksum(present) == checksum(files[name]):
            continue
        copy = _spare_name(folder, name)
        copies[copy] = present
        cause = "was edited" if name in checksums else "has no checksum, and may hold edits"
        notes.append(f"{folder / name} {cause}. It is kept as {folder / copy}.")
    write_files(folder, {**copies, **files}, list(remove))
    for note in notes:
        warn(note)


def _recorded_checksums(folder: Path, record: str) -> dict[str, Any]:
    """The checksums that the file `record` lists, or none if it is missing or damaged.

    That of `record` itself is added, so that it is not taken for an edited file.
    """
    content = present_content(folder / record)
    try:
        checksums = dict(json.loads(content or "")["checksums"])
    except (ValueError, TypeError, KeyError):
        return {}
    return checksums | {record: checksum(content or "")}


def replace_generated(folder: Path, files: Mapping[str, str | bytes], record: str) -> None:
    """For files that no manifest lists. Their checksums stay in the file `record`."""
    with sole_writer(folder):
        earlier = _recorded_checksums(folder, record)
        listed = earlier | {name: checksum(content) for name, content in files.items()}
        listed.pop(record, None)
        text = json.dumps({"checksums": listed}, indent=1) + "\n"
        write_keeping_edits(folder, {**files, record: text}, earlier)
