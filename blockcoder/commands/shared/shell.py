"""What all commands share: the exit status, and refusals without a traceback."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any, NoReturn

from blockcoder.commands.shared.heartbeat import heartbeat
from blockcoder.support import spelling
from blockcoder.support.arguments import MOST_DIGITS
from blockcoder.support.errors import Refusal, out_of_memory
from blockcoder.support.spelling import on_command_line
from blockcoder.support.terminal import say, warn

DONE, CHECK_FAILED, REFUSED, INTERRUPTED = 0, 1, 2, 130


def _whole_number(text: str) -> int:
    if len(text) > MOST_DIGITS:
        raise argparse.ArgumentTypeError(f"it has more than {MOST_DIGITS} digits")
    return int(text)


def address(text: str) -> int:
    """The type of a flag that takes decimal, or hexadecimal after 0x."""
    return int(text, 0)


class _StoreOnce(argparse.Action):
    """Stores an option's value, and warns if that drops another that the user gave."""

    given: Any = None

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        if flag is not None:
            if self.given is not None and self.given != value:
                shown = " ".join(self.given) if isinstance(self.given, list) else self.given
                warn(f"{flag} {shown} has no effect: only the last {flag} counts.")
            self.given = value
        setattr(namespace, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("type", int, _whole_number)
        self.register("action", None, _StoreOnce)

    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message}. See `{self.prog} --help`.")


def warn_if_given(args: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Say of each of these options that the user gave that it has no effect, and why."""
    for name in names:
        value = getattr(args, name)
        if value is not None and value is not False:
            warn(f"{spelling.flag(name)} has no effect: {reason}.")


def table(rows: Sequence[Sequence[str]], left: int) -> str:
    """The first `left` columns are aligned to the left, and the rest to the right."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _stop_tidily_on_signals() -> None:
    """As on Ctrl-C, so that scratch folders are removed and simulators stopped."""
    if threading.current_thread() is not threading.main_thread():
        return
    for number in signal.Signals:
        # `nohup` ignores SIGHUP, and that must stay so.
        if number.name in ("SIGTERM", "SIGHUP") and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)


def run_command(name: str, command: ModuleType, words: Sequence[str]) -> int:
    """Run a module that has `add_arguments(parser)` and `run(args) -> status`."""
    parser = Parser(
        prog=f"blockcoder {name}",
        usage=getattr(command, "USAGE", None),
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A refusal leaves components unbuilt, and Amaranth would add a warning for each.
    warnings.filterwarnings("ignore", ".* created but never used")
    _stop_tidily_on_signals()
    try:
        with on_command_line(), heartbeat():
            status: int = command.run(parser.parse_intermixed_args(words))
        sys.stdout.flush()
        return status
    except Refusal as refusal:
        say(f"blockcoder {name}: {refusal}")
        return REFUSED
    except MemoryError:
        say(f"blockcoder {name}: {out_of_memory('Python')}")
        return REFUSED
    except KeyboardInterrupt:
        say("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Spare Python a second error at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
