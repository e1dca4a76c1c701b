"""A fault in a step that the generator and the checkers share must not pass.

Each is planted in the model, and stays there while the hardware is generated and checked.
"""

from dataclasses import replace
from random import Random

import pytest

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.planning.decoders import choice
from blockcoder.model import code as code_module
from blockcoder.model import forms
from blockcoder.model.algebra.field import Field
from blockcoder.model.analysis.distance import Distance
from blockcoder.model.catalog import named
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.forms import Matrices
from blockcoder.model.selection.by_size import choose
from blockcoder.model.stored.manifest import manifest_text, to_manifest
from blockcoder.model.stored.ram_words import Storage
from blockcoder.model.wiring import Wiring
from blockcoder.sim.benches.protocol import Mismatch
from blockcoder.sim.crosscheck import WrongModel, check_model
from blockcoder.sim.proof.table import checked_table
from blockcoder.sim.prove import prove
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.verify import verify
from tests.tools import POSITIONAL, TEXTBOOK, random_code

DECODER = Options(only=["decoder"])


@pytest.fixture(autouse=True)
def forget_tables():
    checked_table.cache_clear()


def bare_design(code, folder, options=DECODER):
    """With a manifest and no hardware."""
    (folder / "x.json").write_text(manifest_text(to_manifest(code, "x")))
    return Design(folder, "x", code, options, (), "")


def spoil(monkeypatch, owner, name, change):
    """Replaces a cached property by one whose value has passed through `change`."""
    compute = vars(owner)[name].func
    monkeypatch.setattr(owner, name, property(lambda self: change(compute(self))))


def with_one_bit_flipped(numbers):
    return type(numbers)([*numbers[:-1], numbers[-1] ^ 1])


WRONG_TABLES = {
    "wrong syndrome": lambda rows: [*rows[:-1], (rows[-1][0], rows[-1][1] ^ 1)],
    "no promised error": lambda rows: [*rows[:-1], (rows[0][0] ^ rows[1][0], 0b11)],
    "same syndrome": lambda rows: [*rows[:-1], rows[0]],
    "rows, and": lambda rows: rows[:-1],
}


@pytest.mark.parametrize("cause", WRONG_TABLES)
def test_a_wrong_syndrome_table_is_refuted(monkeypatch, cause):
    code = choose(n=13, k=8)
    rows = WRONG_TABLES[cause](list(code.syndrome_table()))
    monkeypatch.setattr(Code, "syndrome_table", lambda self: iter(rows))
    with pytest.raises(WrongModel, match=cause):
        checked_table(code)


def test_a_decoder_built_from_a_wrong_row_fails_both_checkers(tmp_path, monkeypatch):
    monkeypatch.setattr(choice, "METHODS", [choice.TABLE])
    # Plans are cached, so no other test may use this code.
    code = next(c for c in (random_code(Random(seed), 14, 3) for seed in range(99)) if c.t == 2)
    *rows, (syndrome, error) = code.syndrome_table()
    message_bit = next(1 << bit for bit in range(14) if code.wiring.message_in(1 << bit))
    rows.append((syndrome, error ^ message_bit))
    monkeypatch.setattr(Code, "syndrome_table", lambda self: iter(rows))
    (finding,) = prove(generate(code, tmp_path, options=DECODER))
    assert finding.verdict == "failed" and "syndrome table" in finding.detail
    with pytest.raises(Mismatch):
        check_components(code, DECODER, effort=0.1)


def test_a_decoder_built_without_one_pattern_fails_both_checkers(tmp_path, monkeypatch):
    errors_up_to = code_module.errors_up_to

    def all_but_one(columns, weight):
        return (row for row in errors_up_to(columns, weight) if row[1] != 0b101)

    monkeypatch.setattr(code_module, "errors_up_to", all_but_one)
    monkeypatch.setattr(choice, "METHODS", [choice.TABLE])
    code = next(c for c in (random_code(Random(seed), 13, 3) for seed in range(99)) if c.t == 2)
    (finding,) = prove(generate(code, tmp_path, options=DECODER))
    assert finding.verdict == "failed" and "syndrome table" in finding.detail
    with pytest.raises(Mismatch):
        check_components(code, DECODER, effort=0.1)


def test_a_bench_expects_what_it_sent_and_asks_no_decoder(monkeypatch):
    code = choose(n=13, k=8)
    monkeypatch.setattr(Code, "decode", lambda self, word: None)
    expected = [trial.expected for trial in Stimulus(code, Random(1), 0.1).trials()]
    single = [result for result in expected if result and result.corrected]
    assert {result.error for result in single} == {1 << bit for bit in range(13)}
    assert all(result.codeword == code.encode(result.message) for result in single)
    assert any(result and result.uncorrectable for result in expected)


@pytest.mark.parametrize(
    "table",
    [
        "generator_rows",
        "codeword_masks",
        "check_masks",
        "syndrome_masks",
        "error_syndromes",
        "message_masks",
        "patterns",
    ],
)
def test_one_wrong_bit_in_a_table_of_masks(tmp_path, monkeypatch, table):
    design = bare_design(choose(k=8, family="daec"), tmp_path)
    spoil(monkeypatch, Wiring, table, with_one_bit_flipped)
    with pytest.raises(WrongModel):
        check_model(design)


def _wrong_bit_order(monkeypatch):
    masks = Wiring._masks
    monkeypatch.setattr(Wiring, "_masks", lambda self, m: masks(replace(self, bit_order="msb"), m))


def _offset_lost(monkeypatch):
    spoil(monkeypatch, Wiring, "offset", lambda offset: 0)


def _distance_too_great(monkeypatch):
    spoil(monkeypatch, Matrices, "distance", lambda d: Distance(d.at_least + 1, True))


@pytest.mark.parametrize("plant", [_wrong_bit_order, _offset_lost, _distance_too_great])
def test_hardware_that_agrees_with_a_wrong_model_fails_both_checkers(tmp_path, monkeypatch, plant):
    code = TEXTBOOK.with_offset("0000011").with_bit_order("lsb")
    plant(monkeypatch)
    design = generate(code, tmp_path, options=Options(only=["encoder"]))
    assert [finding.verdict for finding in prove(design)] == ["failed"]
    assert "fault in blockcoder" in verify(design)[0].failure


def _wrong_product(monkeypatch):
    multiply = Field.mul
    monkeypatch.setattr(Field, "mul", lambda self, x, y: multiply(self, x, y) ^ (y == 7))


def _wrong_roots(monkeypatch):
    spoil(monkeypatch, Matrices, "zeros", lambda zeros: replace(zeros, count=zeros.count + 1))


def _wrong_taps(monkeypatch):
    spoil(monkeypatch, Matrices, "feedback", with_one_bit_flipped)


def _wrong_shift(monkeypatch):
    def wrong_rows(*arguments):
        return with_one_bit_flipped(forms.shifted_rows(*arguments))

    for module in (forms.matrices, forms.polynomials):
        monkeypatch.setattr(module, "shifted_rows", wrong_rows)


def _light_address_mask(monkeypatch):
    spoil(monkeypatch, Storage, "address_masks", lambda masks: [*masks[:-1], 1])


BCH = {"family": "bch", "n": 15, "k": 7}
RS = {"family": "rs", "n": 7, "k": 3, "symbol_bits": 3}


@pytest.mark.parametrize(
    ("size", "plant"),
    [
        (BCH, _wrong_product),
        (BCH, _wrong_roots),
        (BCH, _wrong_taps),
        (BCH, _distance_too_great),
        ({"n": 72, "k": 64}, _distance_too_great),
        (RS, _wrong_product),
        (RS, _wrong_shift),
        ({"n": 39, "k": 32}, _light_address_mask),
    ],
)
def test_wrong_algebra(tmp_path, monkeypatch, size, plant):
    design = bare_design(choose(**size), tmp_path, Options(ram_depth=8, ram_address_check=True))
    check_model(design)
    plant(monkeypatch)
    with pytest.raises(WrongModel):
        check_model(design)


def test_sound_codes_of_each_form_pass(tmp_path):
    for code in (
        POSITIONAL.with_bit_order("lsb"),
        random_code(Random(1), 30, 20),
        choose(k=32, t=2, family="bch", extended=True).inverted(),
        choose(family="rs", n=12, k=8, first_root=3, root_step=7).with_bit_order("lsb"),
        cyclic(0x1021 | (1 << 16), 9000),
    ):
        check_model(bare_design(code, tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["linux_nand_bch_4148_4096", "ccsds_rs_255_223"])
def test_long_codes_pass(tmp_path, name):
    check_model(bare_design(named(name), tmp_path))
