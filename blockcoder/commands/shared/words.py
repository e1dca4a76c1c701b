"""The words that `encode` and `decode` read and print."""

import argparse
import re
import sys

from blockcoder.commands.shared.code_arguments import add_code_arguments, choose_code, request_of
from blockcoder.commands.shared.heartbeat import waiting_for_input
from blockcoder.commands.shared.shell import warn_if_given
from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_code
from blockcoder.model.text.words import parse_any_length, parse_bits
from blockcoder.request.request import FILES
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.terminal import say, warn
from blockcoder.support.wording import plural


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


def _texts(args: argparse.Namespace, what: str) -> list[tuple[str, str]]:
    """Each word as the user wrote it, after what a refusal calls it."""
    if args.symbols:
        warn_if_given(args, ["hex"], "--symbols says how words are printed")
    texts = [(what, text) for text in args.words]
    if not texts:
        for number, line in enumerate(_input_lines(args), 1):
            if line.strip():
                texts.append((f"{what} (line {number})", line))
    return texts


def read_words(args: argparse.Namespace, code: Code, width: int, what: str) -> list[int]:
    """All of them, checked before anything is printed."""
    written = _as_written(args, code)
    words = []
    for place, text in _texts(args, what):
        if code.crc is not None and re.search(r"[,\s]", text.strip()):
            # A CRC's symbols are bits, but its users write bytes.
            text = parse_any_length(text, place)
        words.append(written.from_text(parse_bits(text, width, place, code.symbol_bits)))
    return words


def read_words_with_codes(args: argparse.Namespace, *, received: bool) -> list[tuple[Code, int]]:
    """Each message or received word, after its code. A CRC without --k takes the word's length."""
    what = "received word" if received else "message"
    code = choose_code(args, any_length=True).code
    if not request_of(args).is_crc_of_any_length:
        width = code.n if received else code.k
        return [(code, word) for word in read_words(args, code, width, what)]
    assert code.crc is not None
    codes: dict[int, Code] = {}
    pairs = []
    for place, text in _texts(args, what):
        bits = parse_any_length(text, place)
        k = len(bits) - code.r if received else len(bits)
        if k < 1:
            raise Refusal(
                f"The {place} has {plural(len(bits), 'bit')}, which leaves no message before the "
                f"{code.r} bits of this CRC."
            )
        if k not in codes:
            codes[k] = crc_code(code.crc, k).with_bit_order(code.bit_order)
        pairs.append((codes[k], _as_written(args, code).from_text(bits)))
    if args.hex and not received and any(each.n % 4 for each in codes.values()):
        warn("--hex fills a codeword's first digit with zeros, so decoding it will need --k.")
    return pairs


def show_word(args: argparse.Namespace, code: Code, word: int, width: int) -> str:
    written = _as_written(args, code)
    # The message and the syndrome of a matrix need not be whole symbols.
    if args.symbols and width % code.symbol_bits == 0:
        digits = ceil_div(code.symbol_bits, 4)
        return ",".join(f"{symbol:0{digits}x}" for symbol in written.to_symbols(word, width))
    bits = written.to_text(word, width)
    if args.hex:
        return f"0x{int(bits, 2):0{ceil_div(width, 4)}x}"
    return bits
