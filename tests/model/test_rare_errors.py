"""The constructed errors, each judged by a Berlekamp-Massey algorithm that is written here."""

import re
from functools import cache, reduce
from itertools import islice
from operator import xor
from random import Random
from typing import NamedTuple

import pytest

from blockcoder import choose, named
from blockcoder.model.channel.rare_errors import rare_errors

CODES = {
    "NAND": lambda: named("linux_nand_bch_4148_4096"),
    "BCH, t = 7": lambda: choose(family="bch", k=600, t=7).with_bit_order("lsb"),
    "BCH, extended": lambda: choose(family="bch", k=100, t=4, extended=True),
    "BCH, a lower t": lambda: choose(family="bch", k=150, t=6).with_t(4),
    "BCH, t = 2": lambda: choose(family="bch", k=300, t=2),
    "DVB": lambda: named("dvb_rs_204_188"),
    "CCSDS, a dual basis": lambda: named("ccsds_rs_255_223").with_t(5),
    "RS, odd checks": lambda: choose(family="rs", n=200, k=191, symbol_bits=12, first_root=5),
}
each_code = pytest.mark.parametrize("name", CODES)


class Run(NamedTuple):
    error: int
    reason: str
    weight: int
    sums: list
    discrepancies: list
    lengths: list
    locator: list

    @property
    def jumps(self):
        steps = zip([0, *self.lengths], self.lengths, strict=False)
        return {(old, new) for old, new in steps if new > old}


def run(code, error, reason):
    """Massey's form of the algorithm, without division."""
    zeros = code.form.zeros
    mul = zeros.field.mul
    body = code.to_text(error, code.n)[: zeros.length * code.symbol_bits]
    sums = zeros.sums(int(body, 2))
    locator = [1] + [0] * len(sums)
    old, old_discrepancy, length = locator, 1, 0
    discrepancies, lengths = [], []
    for r in range(len(sums)):
        d = reduce(xor, (mul(locator[i], sums[r - i]) for i in range(r + 1)))
        old = [0, *old[:-1]]
        new = [mul(old_discrepancy, a) ^ mul(d, b) for a, b in zip(locator, old, strict=True)]
        if d and 2 * length <= r:
            old, old_discrepancy, length = locator, d, r + 1 - length
        locator = new
        discrepancies.append(d)
        lengths.append(length)
    return Run(error, reason, code.weight(error), sums, discrepancies, lengths, locator)


@cache
def runs(name):
    code = CODES[name]()
    return code, [run(code, *rare) for rare in rare_errors(code, Random(1))]


def stride(code):
    return 2 if code.symbol_bits == 1 else 1


@each_code
def test_each_power_sum_is_zero_in_turn(name):
    code, found = runs(name)
    for index in range(0, code.form.zeros.count, stride(code)):
        weights = [r.weight for r in found if r.sums[index] == 0 and any(r.sums)]
        assert code.t in weights if code.t > 2 else weights


@each_code
def test_each_discrepancy_is_zero_in_turn_before_the_locator_is_whole(name):
    code, found = runs(name)
    t = code.t
    full = [r for r in found if r.weight == t]
    # After a zero in an even round, the locator grows by 2, or by 3 in a binary code.
    rounds = set(range(0, 2 * (t - stride(code)) - 1, 2))
    if code.symbol_bits > 1:
        rounds |= set(range(1, 2 * t, 2))
    for number in rounds:
        zero_here = [r.discrepancies for r in full if r.discrepancies[number] == 0]
        assert any(number == 0 or d[number - stride(code)] for d in zero_here), number


@each_code
def test_the_locator_makes_every_jump_and_within_t_if_it_can(name):
    code, found = runs(name)
    rounds = range(0, code.form.zeros.count, stride(code))
    possible = {(old, r + 1 - old) for r in rounds for old in range(r // 2 + 1)}
    assert set().union(*(r.jumps for r in found)) == possible
    within_t = set().union(*(r.jumps for r in found if r.weight <= code.t))
    longest = 5 if code.symbol_bits == 1 else code.t
    assert within_t >= {(a, b) for a, b in possible if a + 2 <= b <= min(code.t, a + longest)}


@each_code
def test_each_coefficient_of_the_locator_is_zero_in_turn(name):
    code, found = runs(name)
    # The coefficient of x is the sum of the locations, and two of those never cancel.
    for power in range(1 if code.t > 2 else 2, code.t):
        assert any(r.weight == code.t and r.locator[power] == 0 for r in found)


@pytest.mark.parametrize("name", ["NAND", "BCH, extended", "DVB"])
def test_words_beyond_t_that_look_correctable(name):
    code, found = runs(name)
    zeros, t = code.form.zeros, code.t
    field = zeros.field
    seen = set()
    for r in found:
        if r.weight <= t or r.lengths[-1] != t:
            continue
        places = [p for p in range(field.order) if not field.evaluate(r.locator, zeros.power(-p))]
        slope = [c if power % 2 else 0 for power, c in enumerate(r.locator)]
        if code.decode(code.encode(0) ^ r.error).corrected:
            seen.add("miscorrected")
        elif r.locator[t] == 0:
            seen.add("low degree")
        elif any(field.evaluate(slope, zeros.power(-p)) == 0 for p in places):
            seen.add("double root")
        elif len(places) == t:
            seen.add(places[-1] if places[-1] >= zeros.length else "a further check")
        elif len(places) == t - 2:
            seen.add("too few roots")
    assert seen >= {"miscorrected", "too few roots", zeros.length, field.order - 1}
    assert ({"low degree", "double root"} <= seen) == (name == "DVB")
    assert ("a further check" in seen) == (name == "BCH, extended")


def test_rare_error_values():
    code, found = runs("CCSDS, a dual basis")
    values = [set(code.to_symbols(r.error, code.n)) for r in found if r.weight == code.t]
    assert all({0, value} in values for value in (255, 1, 2, 4, 8, 16, 32, 64, 128))


@pytest.mark.parametrize(
    "name", ["linux_nand_bch_8528_8192", "dvb_s2_bch_32400_32208", "ieee_rs_544_514"]
)
def test_the_first_few_errors_of_a_long_code_are_of_many_kinds(name):
    code = named(name)
    found = [run(code, *rare) for rare in islice(rare_errors(code, Random(1)), 10)]
    assert found[0].sums[0] == 0 and found[0].weight == code.t
    assert any(new - old > 2 for r in found if r.weight == code.t for old, new in r.jumps)
    assert len({re.sub(r"\d+", "", r.reason) for r in found}) >= 7
