"""Decode received words with the golden model.

Each line holds the message, the outcome (clean, corrected or uncorrectable), the syndrome, and
the corrected bits or symbols, counted from 1 in column order. Where only some words of an
interleaved code are uncorrectable, the others are still corrected.

example:
  blockcoder decode --n 7 --k 4 1110100
"""

import argparse

from blockcoder.commands.shared.shell import DONE
from blockcoder.commands.shared.words import add_word_arguments, read_words_with_codes, show_word
from blockcoder.hdl.output.describe import error_columns, symbol_errors
from blockcoder.model.code import Code

USAGE = "%(prog)s CODE [WORD ...]"

add_arguments = add_word_arguments


def _corrected_places(code: Code, error: int) -> str:
    if code.symbol_bits > 1:
        return symbol_errors(code, error)
    places = [str(column + 1) for column in error_columns(code, error)]
    noun = "bit" if len(places) == 1 else "bits"
    return f"{noun} {','.join(places)}"


def run(args: argparse.Namespace) -> int:
    words = read_words_with_codes(args, received=True)
    results = [(code, code.decode(word)) for code, word in words]
    for code, result in results:
        parts = [
            show_word(args, code, result.message, code.k),
            result.outcome,
            f"syndrome {show_word(args, code, result.syndrome, code.r)}",
        ]
        if result.error:
            parts.append(_corrected_places(code, result.error))
        print("  ".join(parts))
    return DONE
