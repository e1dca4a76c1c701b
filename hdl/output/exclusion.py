"""Keeping other runs, and signals, from coming between the changes to a folder."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

LOCK_FILE = ".blockcoder-lock"
STOPPING_SIGNALS = ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGBREAK")

if sys.platform == "win32":

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """Waits until no other run holds the folder. Windows deletes the lock as it is closed."""
        while True:
            try:
                lock = os.open(folder / LOCK_FILE, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
                break
            except FileExistsError:
                time.sleep(0.05)
        try:
            yield
        finally:
            os.close(lock)

else:
    import errno
    import fcntl

    def _wait_for(lock: int, path: Path) -> bool:
        """Wait to lock the file descriptor `lock`, and say whether it is still the file `path`.

        It is not if the run that held the lock has deleted it, so that it now locks nothing.
        """
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError as error:
            # Some network file systems have no locks. One run at a time still works on them.
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
        with suppress(FileNotFoundError):
            return os.path.samestat(os.fstat(lock), path.stat())
        return False

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """Waits until no other run holds the folder. A run that is killed holds it no longer."""
        path = folder / LOCK_FILE
        while True:
            with path.open("ab") as lock:
                if _wait_for(lock.fileno(), path):
                    try:
                        yield
                    finally:
                        path.unlink(missing_ok=True)
                    return


@contextmanager
def signals_postponed() -> Iterator[None]:
    """A signal that would stop the program does so only at the end of this block.

    Python lets only the main thread handle signals, so in another thread this does nothing.
    """
    arrived: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in signal.Signals:
            # None stands for a handler from outside Python, which could not be put back.
            if number.name in STOPPING_SIGNALS and signal.getsignal(number) is not None:
                handlers[number] = signal.signal(number, lambda which, _: arrived.append(which))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for which in arrived:
            signal.raise_signal(which)
