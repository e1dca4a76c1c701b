"""Codes with symbols that are held as matrices, for the tests."""

from itertools import pairwise
from random import Random

from blockcoder import Code, choose
from blockcoder.model.algebra.duality import dual, independent_columns, other_positions
from blockcoder.model.algebra.gf2 import Matrix


def as_matrix(n, k, symbol_bits):
    """A Reed-Solomon code of n and k symbols that has forgotten its field."""
    generator = choose(family="rs", n=n, k=k, symbol_bits=symbol_bits).G
    return Code.from_generator(generator).with_symbol_bits(symbol_bits)


def random_code(seed, symbols, symbol_bits, r, least_d=1):
    """From a random H. Its check bits fall anywhere, and r need not be whole symbols."""
    random = Random(seed)
    n = symbols * symbol_bits
    while True:
        rows = Matrix(tuple(random.getrandbits(n) for _ in range(r)), n)
        code = Code.from_parity_check(rows).with_symbol_bits(symbol_bits)
        if code.r == r and code.d_at_least >= least_d:
            return code


def with_spread_checks(code):
    """The same codewords, with the check bits at the end of each symbol where they can be."""
    size = code.symbol_bits
    order = sorted(range(code.n), key=lambda column: -(column % size))
    checks = sorted(independent_columns(code.H.transpose().rows, order, code.r))
    parts = dual(code.H, checks), code.H, other_positions(checks, code.n)
    return Code(*parts, code.offset).with_symbol_bits(size)


def mixed(code):
    """The same codewords from a G that sends no message bit as it is."""
    rows = code.G.rows
    sums = [rows[0] ^ rows[1] ^ rows[2], *(a ^ b for a, b in pairwise(rows))]
    return Code.from_generator(Matrix(tuple(sums), code.n)).with_symbol_bits(code.symbol_bits)


SYSTEMATIC = as_matrix(5, 3, 4)
# (18,10): neither k nor r is a whole number of symbols.
UNEVEN = random_code(1, 6, 3, 8, least_d=3)
SPREAD = with_spread_checks(as_matrix(6, 3, 3))
TWO_SYMBOLS = as_matrix(6, 2, 3)
