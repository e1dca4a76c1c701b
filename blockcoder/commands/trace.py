"""Follow a message through the textbook serial coder, clock by clock, in a simulation of it.

Each line shows the values just before a rising edge. Both registers shift to the left.

example:
  blockcoder trace --n 7 --k 4 1110
"""

import argparse

from blockcoder.commands.shared.code_arguments import choose_code
from blockcoder.commands.shared.shell import DONE, table
from blockcoder.commands.shared.words import add_word_arguments, read_words, show_word
from blockcoder.sim.trace import trace

USAGE = "%(prog)s CODE WORD"

add_arguments = add_word_arguments


def run(args: argparse.Namespace) -> int:
    code = choose_code(args).code
    for message in read_words(args, code, code.k, "message"):
        clocks = trace(code, message)
        holds_parity = len(clocks[0].parity_register) == code.r
        register = "parity register" if holds_parity else "codeword register"
        rows = [["clock", "in", "message register", "XOR trees", register, "out"]]
        for number, clock in enumerate(clocks, 1):
            rows.append([str(number), *(bits or "-" for bits in clock)])
        print(table(rows, left=6))
        codeword = code.from_text("".join(clock.leaving for clock in clocks))
        print(f"codeword {show_word(args, code, codeword, code.n)}")
    return DONE
