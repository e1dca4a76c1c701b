"""Encode messages with the golden model, and print one codeword a line.

examples:
  blockcoder encode --n 7 --k 4 1110 0x1
  blockcoder encode --crc CRC-16/MODBUS --wire-order --hex 11,06,00,2a,0b,b8
  blockcoder encode --k 32 --d 4 --memh < program.hex > array.hex
"""

import argparse

from blockcoder.commands.shared.code_arguments import choose_code
from blockcoder.commands.shared.heartbeat import waiting_for_input
from blockcoder.commands.shared.shell import DONE, address, warn_if_given
from blockcoder.commands.shared.words import (
    add_word_arguments,
    check_stdin_is_free,
    read_words_with_codes,
    show_word,
)
from blockcoder.model.code import Code
from blockcoder.readers.images import FORMATS, read_image
from blockcoder.readers.images.memh import memh_text
from blockcoder.support.errors import Refusal

USAGE = "%(prog)s CODE [WORD ...]"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_word_arguments(parser)
    add = parser.add_argument_group("memory images").add_argument
    add("--memh", action="store_true", help="encode the image on stdin, for $readmemh")
    add("--image", choices=FORMATS, help="its format, unless it says so")
    add("--image-base", type=address, metavar="ADDRESS", help="the byte address of word 0 in it")
    add("--big-endian", action="store_true", help="its bytes fill a word from the top")
    add("--ram-depth", type=int, metavar="WORDS", help="print all these words")
    add("--ram-address-check", action="store_true", help="as that RAM stores them")


def _encoded_image(args: argparse.Namespace, code: Code) -> str:
    from blockcoder.hdl.images import encode_image

    if args.words:
        raise Refusal("--memh reads standard input. Write it as: encode CODE --memh < FILE.")
    warn_if_given(args, ["vector", "hex", "symbols"], "--memh prints vectors in hexadecimal")
    check_stdin_is_free(args)
    depth = args.ram_depth or None
    with waiting_for_input():
        messages = read_image(
            "-",
            code.k,
            depth=depth,
            image=args.image,
            image_base=args.image_base,
            big_endian=args.big_endian,
        )
    words = encode_image(code, messages, ram_depth=depth, ram_address_check=args.ram_address_check)
    return memh_text(words, code.n)


def run(args: argparse.Namespace) -> int:
    if args.memh:
        print(_encoded_image(args, choose_code(args).code), end="")
        return DONE
    if args.ram_depth is not None or args.ram_address_check:
        raise Refusal("--ram-depth and --ram-address-check go with --memh.")
    warn_if_given(args, ["image", "image_base", "big_endian"], "only --memh reads an image")
    for code, message, _ in read_words_with_codes(args, received=False):
        print(show_word(args, code, code.encode(message), code.n))
    return DONE
