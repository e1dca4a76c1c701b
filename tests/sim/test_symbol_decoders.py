"""The hardware of matrices with symbols, and that its checkers find faults in it."""

from random import Random

import pytest

from blockcoder import Options, Rtl, audit, generate, prove, report, verify
from blockcoder.hdl.planning.decoders import subspaces
from blockcoder.hdl.planning.decoders.plan import plan_decoder
from blockcoder.model.analysis.distance import Distance
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.sim.c_header import header_fault
from blockcoder.sim.crosscheck import WrongModel, check_model
from tests.symbol_codes import (
    SPREAD,
    SYSTEMATIC,
    TWO_SYMBOLS,
    UNEVEN,
    as_matrix,
    mixed,
    random_code,
)
from tests.tools import failures, lint, plant

DECODER = Options(only=("decoder",))


def unproved(findings):
    return [finding for finding in findings if finding.verdict != "proved"]


def test_a_decoder_and_its_c_header(tmp_path):
    code = UNEVEN.with_bit_order("lsb").inverted()
    design = generate(code, tmp_path, name="own", options=Options(only=("decoder",), kit=True))
    assert not unproved(prove(design))
    (header,) = tmp_path.rglob("own.h")
    assert header_fault(header, "own", Stimulus(code, Random(1)), 60) is None
    assert "Reed" not in design.source(design.modules[0]).read_text()


def test_a_wrong_distance_in_the_model_is_caught(tmp_path):
    design = generate(random_code(2, 8, 2, 6), tmp_path, options=Options(only=("encoder",)))
    check_model(design)
    vars(design.code.form)["distance"] = Distance(design.code.d + 1, True)
    vars(design.code)["t_limit"] = 0
    with pytest.raises(WrongModel, match="distance"):
        check_model(design)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "options"),
    [
        (SPREAD, {"ram_depth": 4, "ram_address_check": True, "fifo_depth": 2, "target": "lut4"}),
        (mixed(UNEVEN), {"frames": "axi", "serial_width": 6, "pipeline": 1, "target": "gates"}),
        (SYSTEMATIC.interleaved(3), {"serial": "lean", "serial_width": 8}),
        (TWO_SYMBOLS, {"only": ("decoder",), "kit": True}),
    ],
    ids=["spread", "not systematic", "interleaved", "two symbols"],
)
def test_the_modules_are_right(tmp_path, code, options):
    design = generate(code, tmp_path, options=Options(**options))
    assert not failures(verify(design, effort=0.03))
    assert not unproved(prove(design))
    assert lint(design.source(design.module("decoder"))) == ""


@pytest.mark.slow
def test_one_wrong_syndrome_among_2_to_the_32_is_found(tmp_path):
    code = as_matrix(18, 14, 8).with_t(1)
    design = generate(code, tmp_path, options=DECODER)
    source = design.source(design.modules[0])
    result = audit(Rtl(source), code)
    assert result.passed and "error in 2 to 3 symbols" in str(result.findings)
    assert "symbols wrong" in report(design).read_text()
    rare = code.syndrome(0xB7 << 72)
    plant(
        source,
        r"assign corrected = ([^;]*);",
        rf"assign corrected = (\1) & (syndrome != 32'd{rare});",
    )
    (finding,) = unproved(prove(design))
    assert finding.verdict == "failed"
    assert code.decode(finding.inputs[0]["received"]).error == 0xB7 << 72


@pytest.mark.slow
def test_a_symbol_that_lacks_one_of_its_tests_is_found(tmp_path, monkeypatch):
    """Such a decoder is wrong for 16 of the 2^24 syndromes, and for no correctable error."""
    code = random_code(5, 12, 4, 24).with_t(1)
    right = subspaces.subspaces

    def faulty(code, order):
        symbols = right(code, order)
        symbols[7].predictions.popitem()
        return symbols

    monkeypatch.setattr(subspaces, "subspaces", faulty)
    design = generate(code, tmp_path, options=DECODER)
    plan_decoder.cache_clear()
    assert [finding.verdict for finding in unproved(prove(design))] == ["failed"]
    assert failures(verify(design))
