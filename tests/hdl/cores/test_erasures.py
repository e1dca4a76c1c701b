"""The sequential decoder with erasures: against the model, and its proof."""

import pytest

from blockcoder import Options, choose, verify
from blockcoder.sim.runners.amaranth_runner import check_components
from tests.sim.test_sequential_proof import EVERY_WORD, decoder, failed, left, proved
from tests.tools import failures, lint, plant


def rs(n, k, symbol_bits, **request):
    return choose(family="rs", n=n, k=k, symbol_bits=symbol_bits, **request)


ODD = rs(7, 4, 3, first_root=2, root_step=3)
CASES = {
    "odd checks": (ODD, {"serial_width": 3}),
    "a word in one beat": (rs(6, 3, 3), {"serial_width": 21, "sequential": "locate"}),
    "lanes that skip words": (rs(7, 5, 3).interleaved(4), {"serial_width": 18}),
}
# Each has a structure of its own. The proof takes less time on them than the bench.
PROVED = {
    "three lanes, lsb": (rs(13, 9, 4).with_bit_order("lsb").inverted(), 12, {}),
    "a lower t": (rs(7, 3, 3).with_t(1), 3, {"target": "lut4"}),
    "digits": (rs(60, 57, 6), 6, {}),
    "waiting syndromes": (rs(127, 121, 7), 7, {"target": "lut6"}),
    "interleaved frames": (rs(5, 3, 3).interleaved(3), 6, {"frames": "axi"}),
}


@pytest.mark.parametrize("name", CASES)
def test_against_the_model(name):
    code, options = CASES[name]
    options = Options(erasures=True, **options)
    assert check_components(code, options, "sequential_decoder", effort=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROVED)
def test_each_structure_is_proved(tmp_path, name):
    code, width, options = PROVED[name]
    assert proved(decoder(tmp_path, code, width, erasures=True, **options))


@pytest.mark.slow
def test_frames_in_both_languages(tmp_path):
    design = decoder(tmp_path, ODD, 6, erasures=True, frames="axi", vhdl=True, no_initial=True)
    assert not lint(design.source(design.module("sequential_decoder")))
    for simulator in ("icarus", "ghdl"):
        assert not failures(verify(design, simulator=simulator, effort=0.02))
    assert EVERY_WORD in proved(design)


@pytest.fixture
def small(tmp_path):
    return decoder(tmp_path, rs(7, 3, 3), 3, erasures=True)


@pytest.mark.slow
def test_every_set_of_marks_is_proved(small):
    assert EVERY_WORD in proved(small)
    assert left(small) == ""


# The text of the sound decoder, what it is changed to, and words of the property that then fails.
FAULTS = {
    "one mark too many": (r"entry4_marks <= entry3_marks", "entry4_marks <= 1'b0", "are listed"),
    "one location": (
        r"(next_factor = erasing_next)",
        r"\1 & (idle | next_location != 3'd5)",
        "each round",
    ),
    "a mark that is left": (r"= erasing \| slack\[3\]", "= slack[3]", "degree travels"),
    "a right symbol": (r"(change0 = stage\d_root) & \w+", r"\1", "roots in a beat are counted"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_fails_the_proof_and_the_bench(small, name):
    pattern, replacement, words = FAULTS[name]
    assert words in failed(small, pattern, replacement)
    plant(small.source(small.module("sequential_decoder")), pattern, replacement)
    assert failures(verify(small, effort=0.1))
