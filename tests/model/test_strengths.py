"""The weaker codes within a BCH or Reed-Solomon code."""

import pytest
import reedsolo

from blockcoder import Refusal, choose, named
from blockcoder.model.catalog.long_bch import LONG_BCH_CODES
from blockcoder.model.families.bch import bch
from blockcoder.model.families.reed_solomon import reed_solomon
from blockcoder.model.frames import Frames, longest_at_strength


def test_one_code_holds_all_normal_rates_of_dvb_s2():
    code = bch(58192, 12, field_poly=0x1002D)
    normal = [name for name, entry in LONG_BCH_CODES.items() if "normal" in entry.summary]
    assert len(normal) == 11
    for theirs in map(named, normal):
        assert Frames(code.with_strength(theirs.r // 16)).code_of_message(theirs.k) == theirs


@pytest.mark.parametrize("t", [1, 5, 8])
def test_reed_solomon_against_reedsolo(t):
    code = reed_solomon(60, 44, first_root=1).with_strength(t)
    message = bytes(range(60 - 2 * t))
    codeword = code.encode(code.from_bytes(message, code.k))
    assert code.to_bytes(codeword, 480) == reedsolo.RSCodec(2 * t, fcr=1).encode(message)
    assert code.t == t


def test_it_is_the_code_that_is_asked_for_directly():
    assert bch(5, 3).with_strength(2) == bch(7, 2)
    assert bch(5, 3, extended=True).with_strength(1) == bch(11, 1, extended=True)
    assert bch(5, 3).interleaved(2).with_strength(2) == bch(7, 2).interleaved(2)
    assert bch(5, 3).with_bit_order("lsb").with_strength(2) == bch(7, 2).with_bit_order("lsb")


def test_a_sector_of_whole_bytes_has_every_strength():
    for t in (4, 6, 8):
        frames = Frames(longest_at_strength(bch(4096, 8), t, unit_bits=8))
        assert frames.code.k % 8 == 0
        assert frames.code_of_message(4096).fingerprint == bch(4096, t).fingerprint


def test_fingerprints_stay():
    codes = [
        bch(58192, 12, field_poly=0x1002D).with_strength(10),
        bch(64, 4).with_strength(2),
        bch(64, 4, extended=True).with_strength(3),
        named("ccsds_rs_255_239").interleaved(2).with_strength(4),
    ]
    assert [code.fingerprint for code in codes] == [
        "a5d28b16f4416ee1",
        "551dce68c5c48aa2",
        "ff803b9c932c8f3f",
        "16ffcbd432eb4254",
    ]


@pytest.mark.parametrize(
    ("code", "t", "cause"),
    [
        (bch(5, 3), 4, "up to the code's own t"),
        (bch(5, 3), 0, "from 1"),
        (bch(5, 3).with_offset("0" * 14 + "1"), 2, "erased_valid"),
        (choose(family="golay", n=23, k=12), 2, "Only a Reed-Solomon code, or a BCH code"),
    ],
)
def test_refusals(code, t, cause):
    with pytest.raises(Refusal, match=cause):
        code.with_strength(t)
