"""Checking a running board against the golden model, over its serial port.

A request is a line with a command's letter and its argument in hex. The reply has the same letter
and then its fields in hex. `hdl/boards/protocol.py` lists the commands.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, NamedTuple

import serial

from blockcoder.hdl.boards.protocol import (
    DEFAULT_BAUD,
    FASTEST_BAUD,
    VERSION,
    commands,
    digits,
    identification,
)
from blockcoder.hdl.boards.selftest import most_errors
from blockcoder.model.channel.stimulus import MOST_EFFORT, Stimulus
from blockcoder.model.code import Code
from blockcoder.support.arguments import AnyPath, check_range, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

try:
    from termios import error as TerminalError
except ImportError:
    TerminalError = OSError  # type: ignore[assignment,misc]

ATTEMPTS = 3


class Question(NamedTuple):
    """A command to the board with its argument, and the fields that the reply must hold."""

    command: str
    word: int
    wanted: dict[str, int]


class BoardFault(Exception):
    """The board is silent, holds another code or answers wrongly. The text says which."""


class BoardLink:
    """Requests to a board. `repeats` counts those that had to be sent again."""

    def __init__(self, code: Code, port: serial.Serial) -> None:
        self._commands = commands(code)
        self._port = port
        self.repeats = 0

    def ask(self, name: str, argument: int = 0) -> dict[str, int]:
        """The fields of the reply. A request whose reply is missing or garbled is sent again."""
        # `takes` is the width of the argument, and `gives` has the width of each field, in bits.
        letter, takes, gives = self._commands[name]
        request = f"{letter}{argument:0{digits(takes)}x}" if takes else letter
        pattern = letter + "".join(f"([0-9a-f]{{{digits(width)}}})" for width in gives.values())
        longest = 2 * sum(map(digits, gives.values())) + 64
        heard = b""
        for _ in range(ATTEMPTS):
            self._port.reset_input_buffer()
            self._port.write(f"{request}\n".encode())
            line = self._port.read_until(b"\n", longest)
            reply = re.search(f"{pattern}\n".encode(), line)
            if reply:
                numbers = [int(text, 16) for text in reply.groups()]
                return dict(zip(gives, numbers, strict=True))
            if line:
                heard = line
            self.repeats += 1
        if not heard:
            raise BoardFault(
                "The board is silent. Check that the bitstream is loaded, and that this is its "
                "UART: a board with an FTDI chip often has it on the second port."
            )
        raise BoardFault(
            f"The reply to {request[:20]} makes no sense: {heard[:40]!r}. Check "
            f"{option('baud')}, and that the board holds a bitstream from `blockcoder board`."
        )


def _questions(code: Code, seed: int, effort: float) -> list[Question]:
    """Messages to encode and words to decode, with the model's answers."""
    stimulus = Stimulus(code, Random(seed), effort)
    questions = []
    for message in stimulus.messages():
        questions.append(Question("encode", message, {"codeword": code.encode(message)}))
    for word, expected, _ in stimulus.trials():
        flags = (int(expected.uncorrectable) << 1) | int(expected.corrected)
        wanted = {"message": expected.message, "syndrome": expected.syndrome, "flags": flags}
        questions.append(Question("decode", word, wanted))
    return questions


def _check_identity(link: BoardLink, code: Code) -> None:
    """Raises `BoardFault` unless the board speaks this protocol and holds this code."""
    wanted = identification(code)
    found = link.ask("identify")
    if found != wanted:
        # A digit may have changed on the line.
        found = link.ask("identify")
    if found["version"] != VERSION:
        raise BoardFault(
            f"The board speaks protocol {found['version']}. Build its bitstream again."
        )
    if found != wanted:
        detail = ""
        if (found["n"], found["k"]) == (code.n, code.k):
            detail = ", but its matrix, offset, bit order or t differs"
        raise BoardFault(
            f"The board holds another code: it is ({found['n']},{found['k']}){detail}. "
            "Give `probe` the same code options as `board`."
        )


def _check_self_test(link: BoardLink, code: Code) -> None:
    """Step once through every number of injected errors."""
    for _ in range(most_errors(code) + 1):
        before = link.ask("status")
        after = link.ask("status")
        # As with any answer, a fault must show twice.
        if after["failed"] and link.ask("status")["failed"]:
            raise BoardFault("The board's self-test has failed, and its fail LED is lit.")
        if before["words"] == after["words"] == link.ask("status")["words"]:
            raise BoardFault("The board's self-test stands still.")
        link.ask("next")


def _check_answer(link: BoardLink, question: Question) -> None:
    name, word, wanted = question
    # One changed digit on the line looks like a wrong answer, so a fault must show twice.
    if link.ask(name, word) == wanted:
        return
    found = link.ask(name, word)
    link.repeats += 1
    for field, value in wanted.items():
        if found[field] != value:
            raise BoardFault(
                f"The board answers wrongly: asked to {name} {word:#x}, it gives "
                f"{field} = {found[field]:#x}, and the model {value:#x}."
            )


@checked
def probe(
    code: Code,
    port: AnyPath,
    *,
    baud: int = DEFAULT_BAUD,
    timeout: float = 1,
    seed: int = 1,
    effort: float = 1,
    track: Callable[[Sequence[Any]], Iterable[Any]] = iter,
) -> tuple[int, int]:
    """How many words were checked, and how many requests were repeated. Raises `BoardFault`.

    `effort` scales the number of words. `track` wraps the list of questions, as a progress bar
    does.
    """
    check_range("The baud rate", baud, FASTEST_BAUD)
    check_range("The timeout", timeout, 3600)
    check_range("The effort", effort, MOST_EFFORT)
    # A request and its reply each hold a word, at ten bits on the line for each digit.
    wait = timeout + 2 * 10 * digits(code.n) / baud
    try:
        opened = serial.Serial(str(port), baud, timeout=wait, write_timeout=wait)
    except (OSError, ValueError) as error:
        raise Refusal(
            f"Cannot open {port}: {error}. `python -m serial.tools.list_ports` lists the ports."
        ) from None
    with opened:
        link = BoardLink(code, opened)
        try:
            _check_identity(link, code)
            questions = _questions(code, seed, effort)
            for question in track(questions):
                _check_answer(link, question)
            _check_self_test(link, code)
        except (OSError, TerminalError) as error:
            raise BoardFault(f"The connection to the board broke: {error}.") from None
    return len(questions), link.repeats
