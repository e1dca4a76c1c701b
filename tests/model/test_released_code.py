"""Ways of making and using a `Code` that a release took, and that programs may rely on."""

import copy
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy
import pytest

from blockcoder import Code, Design, Refusal, choose, generate
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from tests.tools import POSITIONAL, TEXTBOOK

G, H, COLUMNS = POSITIONAL.G, POSITIONAL.H, POSITIONAL.information_set
OFFSET = "0100001"
ADJUSTED = POSITIONAL.with_offset(OFFSET).with_patterns([[0, 1]]).with_bit_order("lsb")


@pytest.mark.parametrize(
    "build",
    [
        lambda: Code(G, H, COLUMNS, OFFSET, 0, ((0, 1),), "lsb", "mine"),
        lambda: Code(G, H, COLUMNS, OFFSET, 0, ((0, 1),), bit_order="lsb", label="mine"),
        lambda: Code(
            G=G,
            H=H,
            information_set=COLUMNS,
            offset=OFFSET,
            t_limit=0,
            patterns=((0, 1),),
            bit_order="lsb",
            label="mine",
        ),
        lambda: Code(POSITIONAL.form, OFFSET, 0, ((0, 1),), "lsb", "mine"),
        lambda: replace(ADJUSTED, label="mine"),
        lambda: replace(ADJUSTED, G=G, label="mine"),
    ],
)
def test_a_code_from_its_matrices_or_its_form(build):
    code = build()
    assert code == ADJUSTED and hash(code) == hash(ADJUSTED) and code.label == "mine"
    assert code.decode(code.encode(9) ^ 0b11).message == 9


def test_the_parts_may_be_mixed_and_be_plain_rows():
    assert Code(G, H=H, information_set=COLUMNS, offset="0000000") == POSITIONAL
    assert Code(form=POSITIONAL.form, offset="0000000") == POSITIONAL
    assert Code(G.strings(), numpy.array(H), list(COLUMNS), "0000000") == POSITIONAL


def test_replace_takes_any_one_matrix_part():
    reordered = replace(TEXTBOOK, H=TEXTBOOK.H.strings()[::-1])
    assert (TEXTBOOK.syndrome(1), reordered.syndrome(1)) == (0b001, 0b100)
    moved = replace(TEXTBOOK, information_set=(0, 1, 2, 4))
    assert moved.decode(TEXTBOOK.encode(11) ^ 1).message == 11
    assert moved.decode_batch([TEXTBOOK.encode(11) ^ 1]).message.tolist() == [11]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"H": POSITIONAL.H.strings()[:2]}, "not a parity-check matrix"),
        ({"G": ["1000111", "0100101", "0010110", "0001111"]}, "not a parity-check matrix"),
        ({"information_set": (0, 1, 2, 9)}, "independent columns"),
        ({"information_set": (1, 2, 3, 4)}, "independent columns"),
        ({"information_set": None}, "list of int"),
        ({"H": TEXTBOOK.H, "offset": "0"}, "7 bits"),
    ],
)
def test_parts_that_do_not_belong_together(change, cause):
    with pytest.raises(Refusal, match=cause):
        replace(TEXTBOOK, **change)


def test_none_is_no_label(tmp_path):
    code = choose(n=7, k=4).with_label(None)
    assert repr(code) == "<Code (7,4)>" and code == TEXTBOOK
    assert not Code.from_generator(G, label=None).label
    assert not Code.from_parity_check(H, label=None).label
    assert not Code.from_parity_rows([3, 5, 6, 7], 3, label=None).label
    assert Design.load(generate(code, tmp_path).folder).code == code
    assert from_manifest(to_manifest(code, "x") | {"label": None}) == code


def test_none_is_not_extended():
    assert choose(n=7, k=4, extended=None) == TEXTBOOK


def test_a_used_code_is_still_an_immutable_value():
    code = choose(n=15, k=7)
    assert code.decode(3).corrected
    for twin in (copy.copy(code), copy.deepcopy(code), pickle.loads(pickle.dumps(code))):
        assert twin == code and twin.decode(3) == code.decode(3)
    with pytest.raises(FrozenInstanceError):
        code.offset = "1" * 15


def test_a_matrix_converts_to_strings_and_arrays():
    assert TEXTBOOK.H.strings() == ["0111100", "1011010", "1101001"]
    assert (len(H), H.width, H.transpose().rows) == (3, 7, (1, 2, 3, 4, 5, 6, 7))
    assert numpy.array(H).dtype == numpy.uint8 and numpy.array(H, dtype=float).sum() == 12
