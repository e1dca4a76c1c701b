"""Encode messages with the golden model, and print one codeword a line.

example:
  blockcoder encode --n 7 --k 4 1110 0x1
"""

import argparse

from blockcoder.commands.shared.code_arguments import choose_code
from blockcoder.commands.shared.shell import DONE
from blockcoder.commands.shared.words import add_word_arguments, read_words, show_word

USAGE = "%(prog)s CODE [WORD ...]"

add_arguments = add_word_arguments


def run(args: argparse.Namespace) -> int:
    code = choose_code(args).code
    for message in read_words(args, code, code.k, "message"):
        print(show_word(args, code, code.encode(message), code.n))
    return DONE
