"""What all commands share: the exit status, and refusals without a traceback."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from blockcoder.commands.shared.heartbeat import heartbeat
from blockcoder.support.arguments import MOST_DIGITS
from blockcoder.support.errors import Refusal, out_of_memory
from blockcoder.support.spelling import on_command_line
from blockcoder.support.terminal import say

DONE, CHECK_FAILED, REFUSED, INTERRUPTED = 0, 1, 2, 130


def _whole_number(text: str) -> int:
    if len(text) > MOST_DIGITS:
        raise argparse.ArgumentTypeError(f"it has more than {MOST_DIGITS} digits")
    return int(text)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message}. See `{self.prog} --help`.")


def table(rows: Sequence[Sequence[str]], left: int) -> str:
    """The first `left` columns are aligned to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    styles = [f"{'<' if place < left else '>'}{width}" for place, width in enumerate(widths)]
    return "\n".join("  ".join(map(format, row, styles)).rstrip() for row in rows)


def run_command(name: str, command: ModuleType, words: Sequence[str]) -> int:
    """Run a module that has `add_arguments(parser)` and `run(args) -> status`."""
    parser = Parser(
        prog=f"blockcoder {name}",
        usage=getattr(command, "USAGE", None),
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.register("type", int, _whole_number)
    command.add_arguments(parser)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A refusal leaves components unbuilt, and Amaranth would add a warning for each.
    warnings.filterwarnings("ignore", ".* created but never used")
    if threading.current_thread() is threading.main_thread():
        # So that scratch folders are removed and simulators stopped.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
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
