"""Decode received words with the golden model.

Each line holds the message, the outcome (clean, corrected or uncorrectable), the syndrome, and
the corrected bits or symbols, counted from 1 in column order.

example:
  blockcoder decode --n 7 --k 4 1110100
"""

import argparse

from blockcoder.commands.shared.code_arguments import choose_code
from blockcoder.commands.shared.shell import DONE
from blockcoder.commands.shared.words import add_word_arguments, read_words, show_word
from blockcoder.hdl.output.describe import symbol_errors
from blockcoder.model.algebra.gf2 import ones

USAGE = "%(prog)s CODE [WORD ...]"

add_arguments = add_word_arguments


def run(args: argparse.Namespace) -> int:
    code = choose_code(args).code
    results = [code.decode(word) for word in read_words(args, code, code.n, "received word")]
    for result in results:
        places = sorted(code.wiring.bit(bit, code.n) + 1 for bit in ones(result.error))
        where = f"bit{'s' * (len(places) > 1)} {','.join(map(str, places))}"
        where = where if code.symbol_bits == 1 else symbol_errors(code, result.error)
        print(
            show_word(args, code, result.message, code.k),
            result.outcome,
            f"syndrome {show_word(args, code, result.syndrome, code.r)}",
            *[where] * bool(places),
            sep="  ",
        )
    return DONE
