"""The words that `encode` and `decode` read and print."""

import argparse
import sys

from blockcoder.commands.shared.code_arguments import add_code_arguments
from blockcoder.commands.shared.heartbeat import waiting_for_input
from blockcoder.commands.shared.sources import FILES
from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.code import Code
from blockcoder.model.text.words import parse_bits
from blockcoder.support.errors import Refusal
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


def input_text(args: argparse.Namespace) -> str:
    from blockcoder.readers.shared.charsets import decode, normalise

    if any(getattr(args, option) == "-" for option in FILES):
        raise Refusal("Standard input holds the code, so give the words as arguments.")
    if sys.stdin is None:
        raise Refusal("Standard input is closed, so give the words as arguments.")
    if sys.stdin.isatty():
        say("Type one word a line, and end with Ctrl-D (Ctrl-Z on Windows).")
    with waiting_for_input():
        data = getattr(sys.stdin, "buffer", sys.stdin).read()
    return normalise(decode(data) if isinstance(data, bytes) else data)


def read_words(args: argparse.Namespace, code: Code, width: int, what: str) -> list[int]:
    """All of them, checked before anything is printed."""
    texts = [(what, text) for text in args.words]
    if not texts:
        numbered = enumerate(input_text(args).splitlines(), 1)
        texts = [(f"{what} (line {number})", text) for number, text in numbered if text.strip()]
    bits = (parse_bits(text, width, place, code.symbol_bits) for place, text in texts)
    return [int(word, 2) if args.vector else code.from_text(word) for word in bits]


def show_word(args: argparse.Namespace, code: Code, word: int, width: int) -> str:
    bits = to_bits(word, width) if args.vector else code.to_text(word, width)
    if args.symbols:
        size = code.symbol_bits
        values = (int(bits[start : start + size], 2) for start in range(0, width, size))
        return ",".join(f"{value:0{(size + 3) // 4}x}" for value in values)
    return f"0x{int(bits, 2):0{(width + 3) // 4}x}" if args.hex else bits
