"""Writing several files so that a failure leaves the earlier ones as they were."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from blockcoder.support.errors import Refusal


def _refusal(folder: Path, cause: str | None) -> Refusal:
    return Refusal(f"Cannot write to {folder}: {cause}. Choose another folder.")


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def check_writable(folder: Path) -> None:
    """Refuse early, before slow work, if the folder can be neither written nor made."""
    try:
        existing = next(p for p in (folder, *folder.absolute().parents) if p.exists())
        if not existing.is_dir():
            raise _refusal(folder, f"{existing} is a file")
        with tempfile.TemporaryDirectory(dir=existing, prefix=".blockcoder-"):
            pass
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


def write_files(folder: Path, files: Mapping[str, str | bytes], remove: Sequence[str] = ()) -> None:
    """Write `files` and delete `remove`, all named relative to `folder`: all of it, or none."""
    made: list[Path] = []
    try:
        for parent in dict.fromkeys([folder, *((folder / name).parent for name in files)]):
            for missing in reversed([p for p in (parent, *parent.parents) if not p.exists()]):
                missing.mkdir(exist_ok=True)
                made.append(missing)
        for name in files:
            if (folder / name).is_dir():
                raise IsADirectoryError(0, f"{name} is a folder")
        with tempfile.TemporaryDirectory(dir=folder, prefix=".blockcoder-") as staging:
            _swap_in(folder, Path(staging), files, remove)
    except BaseException as error:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise _refusal(folder, error.strerror) from None
        raise


def _swap_in(
    folder: Path, staging: Path, files: Mapping[str, str | bytes], remove: Sequence[str]
) -> None:
    moves = []
    for number, name in enumerate([*files, *remove]):
        if (folder / name).is_file():
            moves.append((folder / name, staging / f"old{number}"))
        if name in files:
            staged = staging / f"new{number}"
            staged.write_bytes(as_bytes(files[name]))
            moves.append((staged, folder / name))
    done = []
    try:
        for source, destination in moves:
            os.replace(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            os.replace(destination, source)
        raise
