import pytest

from blockcoder.model.analysis.bounds import best_known_distance
from blockcoder.model.families.bch import bch
from blockcoder.model.families.golay import golay
from blockcoder.model.families.hamming import hamming
from blockcoder.model.families.secded import secded
from blockcoder.model.selection.by_size import choose, families
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import on_command_line


def refusal(**request):
    with pytest.raises(Refusal) as caught:
        choose(**request)
    return str(caught.value)


@pytest.mark.parametrize("n", range(2, 33))
def test_every_small_size_has_the_best_known_distance(n):
    for k in range(1, n):
        code = choose(n=n, k=k)
        assert (code.n, code.k, code.d) == (n, k, best_known_distance(n, k))
        assert all(code.G.transpose().rows), "a constant check bit"


def test_ties_go_to_codes_with_small_circuits():
    assert choose(n=23, k=12) == golay() and choose(n=24, k=12) == golay(extended=True)
    assert choose(n=44, k=32) == bch(32, 2) and choose(n=78, k=64) == bch(64, 2)
    assert choose(n=63, k=45) == bch(45, 3) and choose(n=38, k=32) == hamming(32)
    for n, k in [(8, 4), (22, 16), (39, 32), (72, 64)]:
        assert choose(n=n, k=k) == choose(k=k, d=4) == secded(k)


@pytest.mark.parametrize(
    ("asked", "size"),
    [
        ({"k": 8, "t": 0}, (9, 8, 2)),
        ({"k": 8, "t": 1}, (12, 8, 3)),
        ({"k": 8, "t": 2}, (16, 8, 5)),
        ({"k": 8, "t": 2, "d": 6}, (17, 8, 6)),
        ({"k": 16, "t": 3}, (30, 16, 7)),
        ({"k": 256, "t": 3}, (283, 256, 7)),
        ({"k": 1, "d": 101}, (101, 1, 101)),
        ({"k": 2, "d": 66}, (99, 2, 66)),
        ({"n": 15, "t": 2}, (15, 7, 5)),
        ({"n": 64, "k": 7}, (64, 7, 32)),
        ({"family": "parity", "k": 8}, (9, 8, 2)),
        ({"family": "parity", "n": 36, "k": 32}, (36, 32, 2)),
        ({"family": "repetition", "n": 6}, (6, 1, 6)),
        ({"family": "repetition", "t": 2}, (5, 1, 5)),
        ({"family": "repetition", "k": 8}, (24, 8, 3)),
        ({"family": "Hamming", "k": 4}, (7, 4, 3)),
        ({"family": "hamming", "k": 4, "t": 0}, (7, 4, 3)),
        ({"family": "hamming", "n": 15}, (15, 11, 3)),
        ({"family": "hamming", "k": 64, "extended": True}, (72, 64, 4)),
        ({"family": "hamming", "k": 64, "d": 4}, (72, 64, 4)),
        ({"family": "hsiao", "n": 72}, (72, 64, 4)),
        ({"family": "daec", "k": 32}, (39, 32, 4)),
        ({"family": "golay"}, (23, 12, 7)),
        ({"family": "golay", "extended": True}, (24, 12, 8)),
        ({"family": "golay", "n": 24}, (24, 12, 8)),
        ({"family": "golay", "k": 8, "d": 8}, (20, 8, 8)),
        ({"family": "bch", "n": 63, "t": 3}, (63, 45, 7)),
        ({"family": "bch", "n": 63, "k": 16}, (63, 16, 23)),
        ({"family": "bch", "k": 8, "t": 2}, (18, 8, 5)),
        ({"family": "bch", "k": 32, "t": 2, "extended": True}, (45, 32, 6)),
        ({"family": "bch", "k": 32, "t": 2, "field_poly": 0x11D}, (48, 32, 5)),
    ],
    ids=str,
)
def test_requests(asked, size):
    code = choose(**asked)
    assert (code.n, code.k, code.d) == size


def test_the_bch_family_agrees_with_its_constructor():
    for k in (1, 2, 5, 7, 8, 16, 21, 51, 52, 64, 113, 200):
        for t in (1, 2, 3, 4, 7):
            for extended in (False, True):
                chosen = choose(family="bch", k=k, t=t, extended=extended)
                assert chosen.G == bch(k, t, extended).G


def test_the_15_8_code_of_the_lecture_notes():
    text = refusal(n=15, k=8, t=2)
    for part in ("cannot exist", "121 ≤ 128", "d = 4", "(15,7) with d = 5", "(16,8) with d = 5"):
        assert part in text
    assert choose(n=15, k=7, t=2).d == choose(n=16, k=8, t=2).d == 5


@pytest.mark.parametrize(("n", "k", "d"), [(47, 24, 11), (32, 14, 9), (43, 32, 5)])
def test_not_known_here_is_not_impossible(n, k, d):
    text = refusal(n=n, k=k, d=d)
    assert "No construction known here" in text and "cannot exist" not in text


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "does not settle"),
        ({"k": 8}, "does not settle"),
        ({"t": 2}, "does not settle"),
        ({"family": "bch", "k": 32}, "does not settle"),
        ({"n": 4, "k": 4}, "no check bit"),
        ({"n": 7, "k": 0}, "at least one message bit"),
        ({"k": -3, "t": 1}, "at least one message bit"),
        ({"n": 1, "t": 1}, "no check bit"),
        ({"k": 4, "t": -1}, "negative"),
        ({"k": 4, "d": 0}, "at least 1"),
        ({"k": 4, "t": 2, "d": 4}, "needs d ≥ 5"),
        ({"n": 7, "k": 4, "t": 2}, "Hamming bound needs 29"),
        ({"n": 7, "k": 4, "t": 10**30}, "cannot exist"),
        ({"n": 7, "t": 4}, "cannot exist"),
        ({"n": 10**12, "k": 8}, "size limit"),
        ({"n": 10**12, "t": 1}, "size limit"),
        ({"k": 10**12, "t": 1}, "size limit"),
        ({"k": 4096, "t": 500}, "size limit"),
        ({"k": 8, "t": 10**12}, "size limit"),
        ({"family": "haming", "k": 4}, "Did you mean hamming"),
        ({"family": "hamming", "k": 8, "t": 2}, "hamming family has no code"),
        ({"family": "hamming", "n": 7, "k": 4, "extended": True}, "(8,4) with d = 4"),
        ({"family": "hsiao", "n": 71, "k": 64}, "(72,64) with d = 4"),
        ({"family": "bch", "n": 16, "k": 8, "t": 2}, "Without `family`, that size has d = 5"),
        ({"family": "golay", "k": 16}, "golay family has no code"),
        ({"family": "hsiao", "k": 8, "extended": True}, "hamming, golay, bch"),
        ({"k": 8, "t": 2, "field_poly": 0x25}, "family='bch'"),
        ({"family": "bch", "k": 8, "t": 2, "field_poly": 0x13}, "with this field"),
    ],
    ids=str,
)
def test_refusals(asked, cause):
    assert cause in refusal(**asked) and "--" not in refusal(**asked)


def test_the_command_is_told_of_flags_and_python_of_arguments():
    assert "`first_root` belongs to a Reed-Solomon code. Add family='rs'." in refusal(first_root=1)
    with on_command_line():
        assert "--first-root belongs to a Reed-Solomon code. Add --family rs." in refusal(
            first_root=1
        )


def test_every_listed_family_can_be_chosen():
    assert all(choose(family=name, k=8, d=2).d >= 2 for name in families())
