import random
from itertools import combinations

import pytest

from blockcoder.model.algebra.gf2 import Matrix, combine
from blockcoder.model.analysis.distance import search
from blockcoder.model.analysis.distance.sums import choice_at, lightest_sum, pack, sums_of
from blockcoder.model.code import Code
from blockcoder.model.families.bch import bch
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.selection.by_size import choose

CRC32 = 0x104C11DB7


def random_code(rng, n, k):
    return Code.from_parity_rows([rng.getrandbits(n - k) for _ in range(k)], n - k)


def disguised(code, rng):
    """The same distance, with shuffled columns and heavy rows."""
    rows = [row ^ combine(rng.getrandbits(i), code.G.rows) for i, row in enumerate(code.G.rows)]
    rows[0] ^= rows[-1]
    columns = list(Matrix(tuple(rows), code.n).transpose().rows)
    rng.shuffle(columns)
    generator = Matrix(tuple(columns), code.k).transpose()
    independent = len(generator.independent_rows()) == code.k
    return Code.from_generator(generator) if independent else disguised(code, rng)


def by_trying_every_message(code):
    return min(code.encode(message).bit_count() for message in range(1, 1 << code.k))


def small_codes(count, longest):
    rng = random.Random(longest)
    for _ in range(count):
        k = rng.randint(2, 9)
        code = random_code(rng, rng.randint(k + 1, longest), k)
        if rng.random() < 0.3:
            even = [row << 1 | row.bit_count() & 1 for row in code.G.rows]
            code = Code.from_generator(Matrix(tuple(even), code.n + 1))
        yield disguised(code, rng)


def test_small_codes():
    for code in small_codes(150, 20):
        assert code.d == by_trying_every_message(code)


@pytest.mark.parametrize("longest", [16, 28, 90])
@pytest.mark.parametrize(
    ("sampled", "enumerated", "stored"), [(0, 10**6, 0), (0, 60, 0), (0, 0, 5000), (300, 100, 300)]
)
def test_the_search_brackets_the_distance(monkeypatch, longest, sampled, enumerated, stored):
    monkeypatch.setattr(search, "SAMPLED_WORDS", sampled)
    monkeypatch.setattr(search, "ENUMERATED_WORDS", enumerated)
    monkeypatch.setattr(search, "SORTED_SYNDROMES", stored)
    monkeypatch.setattr(search, "MOST_INFORMATION_SETS", 8)
    for code in small_codes(25, longest):
        lower, upper = search.narrow(code.G, code.H, 1, code.n)
        assert lower <= by_trying_every_message(code) <= upper
        if enumerated == 10**6 and longest < 90:
            assert lower == upper


def test_sums(monkeypatch):
    rng = random.Random(1)
    vectors = [rng.getrandbits(100) for _ in range(9)]
    monkeypatch.setattr("blockcoder.model.analysis.distance.sums.LARGEST_TABLE", 80)
    for count in range(1, 6):
        choices = sorted(combinations(range(9), count), key=lambda choice: choice[::-1])
        sums = [combine(sum(1 << i for i in choice), vectors) for choice in choices]
        assert (sums_of(pack(vectors, 100), count) == pack(sums, 100)).all()
        assert [tuple(choice_at(i, count)[::-1]) for i in range(len(choices))] == choices
        assert lightest_sum(pack(vectors, 100), count) == min(map(int.bit_count, sums))


@pytest.mark.parametrize(("k", "t"), [(32, 2), (64, 2), (45, 3), (18, 10), (39, 4), (36, 5)])
def test_bch_codes_keep_their_distance_without_their_structure(k, t):
    assert disguised(bch(k, t), random.Random(k)).d == 2 * t + 1


def test_the_quadratic_residue_code_of_length_47():
    assert disguised(cyclic(0o43073357, 47), random.Random(1)).d == 11


# Koopman's table: CRC-32 keeps d = 7 up to 171 message bits, and d = 6 up to 268.
@pytest.mark.parametrize(("k", "d"), [(171, 7), (172, 6), (268, 6), (269, 5)])
def test_crc32(k, d):
    assert cyclic(CRC32, k + 32).d == d


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_a_light_word_is_found_among_many_check_bits(weight):
    rng = random.Random(weight)
    rows = [rng.getrandbits(300) for _ in range(600)]
    rows[17] = combine((1 << weight - 1) - 1, rows[100::150])
    assert Code.from_parity_rows(rows, 300).d == weight


def test_syndromes_that_only_share_a_digest_prove_nothing(monkeypatch):
    monkeypatch.setattr(search._Search, "_digests", lambda _, columns: [c & 0xFF for c in columns])
    code = random_code(random.Random(1), 900, 600)
    lower, upper = search.narrow(code.G, code.H, 1, 200)
    assert lower <= 2 and upper > 50


def test_a_bch_bound_survives_check_bits_past_the_field():
    assert choose(n=513, k=466).d_at_least == 12


def hashed_code(n, k):
    """A dense code that depends on no random number generator."""
    return Code.from_parity_rows(
        [pow(3, 5000 + 997 * i, 2 ** (n - k) + 1) >> 1 for i in range(k)], n - k
    )


# A code's default t follows from its bound, so these must hold in every release.
@pytest.mark.parametrize(
    ("build", "bound"),
    [
        (lambda: bch(4096, 8), 17),
        (lambda: bch(512, 50), 101),
        (lambda: cyclic(0x142F0E1EBA9EA3693, 4200), 8),
        (lambda: hashed_code(200, 100), 9),
        (lambda: hashed_code(2048, 1024), 5),
        (lambda: hashed_code(8400, 8300), 3),
    ],
)
def test_bounds_are_pinned(build, bound):
    code = build()
    assert (code.d, code.d_at_least, code.t) == (None, bound, (bound - 1) // 2)
