import shutil

import pytest

from blockcoder import Design, Options, choose, generate, named, prove
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.crosscheck import WrongModel
from blockcoder.sim.proof.sequential.extra_rows import check_extra_rows
from blockcoder.sim.prove import left_to_simulation
from tests.hdl.cores.test_sequential import CASES, bch, rs
from tests.tools import STORED, plant

RS = rs(n=7, k=3, symbol_bits=3)
BCH = bch(n=15, k=7)
EVERY_WORD = "every word is decoded or flagged as the code says"


def decoder(folder, code, width, sequential="correct", **options):
    only = "sequential_decoder"
    options = Options(only=only, sequential=sequential, serial_width=width, **options)
    return generate(code, folder, options=options)


def proved(design):
    """The properties of a design that must be sound."""
    findings = prove(design)
    assert [finding for finding in findings if finding.verdict != "proved"] == []
    return [finding.property for finding in findings]


def left(design):
    return left_to_simulation(design, design.module("sequential_decoder"))


def failed(design, pattern, replacement):
    """The properties that fail with this fault planted. It is then taken out again."""
    path = design.source(design.module("sequential_decoder"))
    sound = path.read_text()
    plant(path, pattern, replacement)
    findings = prove(design, modules=["sequential_decoder"])
    path.write_text(sound)
    return "; ".join(finding.property for finding in findings if finding.verdict == "failed")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return decoder(tmp_path_factory.mktemp("small"), RS, 3)


def test_a_small_decoder_is_proved_whole(small):
    assert EVERY_WORD in proved(small)
    assert left(small) == ""


def test_a_fault_that_needs_a_stall_fails(small):
    stalled_at_the_end = r"if (~spare_full | spare_last) spare_data <="
    assert "leaves once" in failed(small, r"if \(~spare_full\) spare_data <=", stalled_at_the_end)


# The text of the sound decoder, what it is changed to, and words of the property that then fails.
FAULTS = {
    "power sum": (r"(syndrome1_next\S* = \S+) \^", r"\1 |", "added to each power sum"),
    "start": (r"(theta6 <= busy .* :) 3'd1;", r"\1 3'd3;", "starts from all the power sums"),
    "product": (r"(result\[2\] = [^;^]*)\^", r"\1|", "each round"),
    "term": (r"(locator0_next\S* = [^;^]*)\^", r"\1|", "steps on"),
    "root": (r"(lane0_locator0 = \S+) \^", r"\1 |", "the roots in a beat"),
    "control": (r"solved & o_ready\)", "solved)", "hands each solution on"),
    "Forney": (r"(lane0_quotient_bit1 = \w+) \^", r"\1 |", "Forney"),
    "flag": (r"~degree_too_high & ", "", "the flags"),
    "count": (r"roots \+ beat_root_count", "roots | beat_root_count", "undone and counted"),
    "buffer address": (r"cells\[read_address\]", "cells[read_address | 4'd1]", "its addresses"),
    "address counter": (r"write_address\[0\] \^", "write_address[1] ^", "each counter"),
    "needless wait": (r"has_room = ~level\[4\]", "has_room = ~level[3]", "the input waits"),
    "handshake": (r"in_valid & message_buffer_has_room", "in_valid", "each counter"),
    "reset": (r"has_room & ~rst", "has_room", "during a reset"),
    "rare": (
        r"<= received \^ beat_errors",
        r"\g<0> ^ {2'd0, received == 3'd5 && beat_errors == 3'd6 && roots == 2'd1}",
        "undone and counted",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_each_kind_of_fault_fails(small, name):
    pattern, replacement, words = FAULTS[name]
    assert words in failed(small, pattern, replacement)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "width", "options"),
    [
        (BCH, 1, {}),
        (RS, 9, {"sequential": "locate", "target": "lut4", "reset": "async"}),
        (*CASES["past its field"], {"target": "lut6", "reset": "async-low"}),
        (*CASES["RS, two symbols a clock"], {"target": "gates"}),
        (*CASES["a CRC"], {"reset": "sync-low"}),
    ],
    ids=["BCH", "locate", "extra checks", "an offset", "t = 0"],
)
def test_the_options_are_proved_whole(tmp_path, code, width, options):
    design = decoder(tmp_path, code, width, **options)
    assert EVERY_WORD in proved(design)
    assert left(design) == ""


@pytest.mark.slow
def test_without_initial_values_no_flag_shows_beside_an_empty_output(tmp_path):
    design = decoder(tmp_path, BCH, 1, no_initial=True)
    assert EVERY_WORD in proved(design)
    assert "the flags" in failed(design, "held_corrected & out_valid", "held_corrected")


@pytest.mark.slow
def test_a_long_reed_solomon_decoder_is_proved_in_its_steps_and_its_control(tmp_path):
    design = decoder(tmp_path, named("g709_rs_255_239"), 8)
    properties = "; ".join(proved(design))
    assert "Forney" in properties and "nor written when full" in properties
    assert "its rate" in properties and EVERY_WORD not in properties
    assert left(design) == "the theorem that the proved steps decode"
    assert "the input waits" in failed(design, r"has_room = ~level\S+;", "has_room = 1'b1;")


@pytest.mark.slow
def test_a_latency_that_the_header_gets_wrong_fails(small, monkeypatch):
    monkeypatch.setattr("blockcoder.hdl.planning.sequential.shape.OTHER_CLOCKS", 5)
    (finding,) = (finding for finding in prove(small) if finding.verdict == "failed")
    assert "latency" in finding.property


@pytest.mark.slow
def test_a_nand_decoder_whose_locator_grows_too_often_fails(tmp_path):
    design = decoder(tmp_path, named("linux_nand_bch_4148_4096"), 8)
    assert "Berlekamp" in failed(design, r" & ~slack\[3\]", "")


@pytest.mark.slow
def test_a_decoder_of_release_2_is_proved_in_its_arithmetic(tmp_path):
    design = Design.load(shutil.copytree(STORED / "format_2_sequential", tmp_path / "copy"))
    properties = "; ".join(proved(design))
    assert "Forney" in properties and "any one word after a reset" in properties
    assert "the control" in left(design)
    assert "Berlekamp" in failed(design, r" & ~slack\[\d\]", "")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(lambda row: row ^ 4, "a codeword fails"), (lambda row: 0, "no codeword")],
)
def test_a_wrong_row_in_the_plan_of_the_extra_checks_is_found(spoil, cause):
    shape = Shape(choose(family="bch", k=300, t=4, extended=True), 8)
    check_extra_rows(shape)
    vars(shape)["extra_checks"] = tuple(map(spoil, shape.extra_checks))
    with pytest.raises(WrongModel, match=cause):
        check_extra_rows(shape)
