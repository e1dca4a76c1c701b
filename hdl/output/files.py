"""Writing several files so that a failure leaves the earlier ones as they were."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from blockcoder.hdl.output.exclusion import locked, signals_postponed
from blockcoder.support.errors import Refusal


def _refusal(folder: Path, cause: str | None) -> Refusal:
    return Refusal(f"Cannot write to {folder}: {cause}. Choose another folder.")


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def check_writable(folder: Path) -> None:
    """Refuse early, before slow work, if the folder can be neither written nor made."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise _refusal(folder, f"{existing} is a file")
        with _staging_folder(existing):
            pass
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


@contextmanager
def _folders_made(folders: Iterable[Path]) -> Iterator[None]:
    """Makes those that are missing, and removes them again if the block fails."""
    made: list[Path] = []
    try:
        for folder in folders:
            missing = [path for path in (folder, *folder.parents) if not path.exists()]
            for path in reversed(missing):
                path.mkdir(exist_ok=True)
                made.append(path)
        yield
    except BaseException:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir()
        raise


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """For a change that depends on what the folder holds: other runs wait until it is done."""
    try:
        with _folders_made([folder]), ExitStack() as lock:
            # The wait for the lock can be interrupted. All from there to its release cannot.
            lock.enter_context(locked(folder))
            with signals_postponed(), lock:
                yield
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


@contextmanager
def _staging_folder(parent: Path) -> Iterator[Path]:
    # Not from tempfile: on Windows, files made in its folders stay private to their owner.
    staging = parent / f".blockcoder-{secrets.token_hex(8)}"
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_files(folder: Path, files: Mapping[str, str | bytes], remove: Sequence[str] = ()) -> None:
    """Write `files` and delete `remove`, all named relative to `folder`: all of it, or none."""
    parents = dict.fromkeys((folder / name).parent for name in files)
    try:
        for name in files:
            if (folder / name).is_dir():
                raise _refusal(folder, f"{name} is a folder")
        with (
            signals_postponed(),
            _folders_made([folder, *parents]),
            _staging_folder(folder) as staging,
        ):
            _move_all_or_none(_staged_moves(folder, staging, files, remove))
    except OSError as error:
        raise _refusal(folder, error.strerror) from None


def _staged_moves(
    folder: Path, staging: Path, files: Mapping[str, str | bytes], remove: Sequence[str]
) -> list[tuple[Path, Path]]:
    """Write the new files into `staging`, and list the moves that put them in place.

    Every old file leaves before any new one comes, and the last of `files` is the first to leave.
    So even a run that is killed leaves no old file beside a new one.
    """
    moves = []
    for number, name in enumerate([*reversed(list(files)), *remove]):
        if (folder / name).is_file():
            moves.append((folder / name, staging / f"old-{number}-{Path(name).name[-100:]}"))
    for number, (name, content) in enumerate(files.items()):
        staged = staging / f"new-{number}"
        staged.write_bytes(as_bytes(content))
        moves.append((staged, folder / name))
    return moves


def _move_all_or_none(moves: Sequence[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, destination in moves:
            os.replace(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            os.replace(destination, source)
        raise
