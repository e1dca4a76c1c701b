"""The tables of a textbook.

A word or an error is an int, and its text is its bits in the order in which they are sent. A coset
is all the words that have one syndrome, and its leader is the error that stands for it.
"""

from itertools import chain

from blockcoder.model.algebra.error_patterns import errors_up_to
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

LARGEST_LISTED_K = 12
LONGEST_IN_ARRAY = 16


def coset_leaders(code: Code) -> list[int]:
    """An error for each syndrome: the one that is corrected, or else a lightest."""
    leaders = {0: 0}
    lightest = errors_up_to(code.wiring.error_syndromes, code.n)
    for syndrome, error in chain(code.syndrome_table(), lightest):
        leaders.setdefault(syndrome, error)
        if len(leaders) == 2**code.r:
            break
    return list(leaders.values())


@checked
def codewords(code: Code) -> list[tuple[int, int]]:
    """(message, codeword) for every message, in the order in which their texts count."""
    if code.k > LARGEST_LISTED_K:
        encode = either(command="`blockcoder encode`", python="Code.encode()")
        raise Refusal(
            f"This code has 2^{code.k} codewords, too many to print; the limit is "
            f"{2**LARGEST_LISTED_K:,}. {encode} gives any that you need."
        )
    messages = (code.from_text(f"{count:0{code.k}b}") for count in range(1 << code.k))
    return [(message, code.encode(message)) for message in messages]


@checked
def standard_array(code: Code) -> list[list[int]]:
    """Every word once. The first row holds the codewords, and each other adds one error to them."""
    if code.n > LONGEST_IN_ARRAY or code.k > LARGEST_LISTED_K:
        raise Refusal(
            f"This standard array has 2^{code.r} rows of 2^{code.k} words, too many to print; the "
            f"limit is n = {LONGEST_IN_ARRAY} and k = {LARGEST_LISTED_K}. "
            "The syndrome table holds its leaders."
        )

    def lightest_then_leftmost(error: int) -> tuple[int, int]:
        return error.bit_count(), -int(code.to_text(error, code.n), 2)

    first_row = [word for _, word in codewords(code)]
    leaders = sorted(coset_leaders(code), key=lightest_then_leftmost)
    return [[word ^ leader for word in first_row] for leader in leaders]
