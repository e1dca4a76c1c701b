"""Encode messages with the golden model, and print one codeword a line.

examples:
  blockcoder encode --n 7 --k 4 1110 0x1
  blockcoder encode --k 32 --d 4 --memh < program.hex > array.hex
"""

import argparse

from blockcoder.commands.shared.code_arguments import choose_code
from blockcoder.commands.shared.shell import DONE
from blockcoder.commands.shared.words import add_word_arguments, input_text, read_words, show_word
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.readers.images.memh import memh_text, read_memh
from blockcoder.support.errors import Refusal

USAGE = "%(prog)s CODE [WORD ...]"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_word_arguments(parser)
    image = parser.add_argument_group("memory images")
    image.add_argument("--memh", action="store_true", help="encode a $readmemh image on stdin")
    image.add_argument("--ram-depth", type=int, metavar="WORDS", help="print all these words")
    image.add_argument("--ram-address-check", action="store_true", help="as that RAM stores them")


def _image(args: argparse.Namespace, code: Code) -> str:
    if args.words:
        raise Refusal("--memh reads standard input. Write it as: encode CODE --memh < FILE.")
    options = Options.pick(
        {"ram_depth": args.ram_depth, "ram_address_check": args.ram_address_check}
    )
    storage, depth = options.ram_storage(code), options.ram_depth
    messages = read_memh(input_text(args), "standard input", code.k, depth or 1 << 64)
    words = {address: storage.word(address, message) for address, message in messages.items()}
    return memh_text(dict(enumerate(storage.image(messages, depth))) if depth else words, code.n)


def run(args: argparse.Namespace) -> int:
    code = choose_code(args).code
    if args.memh:
        print(_image(args, code), end="")
        return DONE
    if args.ram_depth is not None or args.ram_address_check:
        raise Refusal("--ram-depth and --ram-address-check go with --memh.")
    for message in read_words(args, code, code.k, "message"):
        print(show_word(args, code, code.encode(message), code.n))
    return DONE
