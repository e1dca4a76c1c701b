"""The words that `encode` and `decode` read and print."""

import argparse
import sys

from blockcoder.commands.shared.code_arguments import add_code_arguments
from blockcoder.commands.shared.heartbeat import waiting_for_input
from blockcoder.commands.shared.shell import warn_if_given
from blockcoder.model.code import Code
from blockcoder.model.text.words import parse_bits
from blockcoder.request.request import FILES
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.terminal import say


def add_word_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="1110, 0b1110, 0xE or symbols as 1f,00,a3; else one a line on stdin",
    )
    parser.add_argument(
        "--vector",
        action="store_true",
        help="read and print words as Verilog vectors, not in column order (differs for lsb)",
    )
    parser.add_argument("--hex", action="store_true", help="print in hexadecimal")
    parser.add_argument("--symbols", action="store_true", help="print symbols: 1f,00,a3")
    add_code_arguments(parser)


def check_stdin_is_free(args: argparse.Namespace) -> None:
    """Before words are read from standard input."""
    if any(getattr(args, source) == "-" for source in FILES):
        raise Refusal("Standard input holds the code, so give the words as arguments.")
    if sys.stdin is None:
        raise Refusal("Standard input is closed, so give the words as arguments.")
    if sys.stdin.isatty():
        say("Type one word a line, and end with Ctrl-D (Ctrl-Z on Windows).")


def _input_lines(args: argparse.Namespace) -> list[str]:
    from blockcoder.readers.shared.charsets import decode, normalise

    check_stdin_is_free(args)
    with waiting_for_input():
        data = getattr(sys.stdin, "buffer", sys.stdin).read()
    text = decode(data) if isinstance(data, bytes) else data
    return normalise(text).splitlines()


def _as_written(args: argparse.Namespace, code: Code) -> Code:
    """A code whose column order is the order in which the user reads and writes the words."""
    return code.with_bit_order("msb") if args.vector else code


def read_words(args: argparse.Namespace, code: Code, width: int, what: str) -> list[int]:
    """All of them, checked before anything is printed."""
    if args.symbols:
        warn_if_given(args, ["hex"], "--symbols says how words are printed")
    texts = [(what, text) for text in args.words]
    if not texts:
        for number, line in enumerate(_input_lines(args), 1):
            if line.strip():
                texts.append((f"{what} (line {number})", line))
    written = _as_written(args, code)
    return [
        written.from_text(parse_bits(text, width, place, code.symbol_bits)) for place, text in texts
    ]


def show_word(args: argparse.Namespace, code: Code, word: int, width: int) -> str:
    written = _as_written(args, code)
    if args.symbols:
        digits = ceil_div(code.symbol_bits, 4)
        return ",".join(f"{symbol:0{digits}x}" for symbol in written.to_symbols(word, width))
    bits = written.to_text(word, width)
    if args.hex:
        return f"0x{int(bits, 2):0{ceil_div(width, 4)}x}"
    return bits
