"""The sequential decoder with a t for each frame."""

import shutil

import pytest

from blockcoder import Design, generate, verify
from blockcoder.sim.runners.amaranth_runner import check_components
from tests.hdl.cores.test_sequential import bch, rs
from tests.hdl.cores.test_sequential_frames import SMALL_RS, decoder_options
from tests.sim.test_sequential_proof import EVERY_WORD, decoder, failed, left, proved
from tests.tools import failures, lint, plant

SMALL_BCH = bch(n=15, k=5)
# The code, its choices, the width, and further options.
QUICK = {
    "BCH": (SMALL_BCH, (1, 2, 3), 1, {}),
    "RS": (SMALL_RS, (1, 2), 6, {"sequential": "locate"}),
}
SLOW = {
    "a word's last byte is filled as its t says": (bch(k=32, t=4), (1, 2, 4), 16, {}),
    "interleaved, with erasures": (SMALL_RS.interleaved(2), (1, 2), 9, {"erasures": True}),
    "quick, from root 3": (rs(n=15, k=9, symbol_bits=4, first_root=3), (1, 3), 4, {"latency": 24}),
}


@pytest.mark.parametrize(
    "name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]
)
def test_against_the_model(name):
    code, choices, width, others = (QUICK | SLOW)[name]
    options = decoder_options(width, "plain", t_choices=choices, **others)
    assert check_components(code, options, "sequential_decoder", effort=0.03)


@pytest.mark.slow
def test_each_strength_and_length_of_a_bch_code_is_proved(tmp_path):
    design = decoder(tmp_path, SMALL_BCH, 1, frames="plain", t_choices=(1, 2, 3))
    assert EVERY_WORD in proved(design)
    assert left(design) == ""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    options = decoder_options(3, "axi", t_choices=(1, 2), vhdl=True)
    return generate(SMALL_RS, tmp_path_factory.mktemp("small"), options=options)


def copy_of(design, folder):
    return Design.load(shutil.copytree(design.folder, folder / "copy"))


@pytest.mark.slow
def test_the_files_of_a_symbol_code_pass_lint_ghdl_and_the_proof(small):
    assert lint(small.source(small.modules[0])) == ""
    assert not failures(verify(small, simulator="ghdl", effort=0.02))
    assert EVERY_WORD in proved(small)


@pytest.mark.slow
def test_erasures_at_each_strength_are_proved(tmp_path):
    code = SMALL_RS.shortened(2)
    design = decoder(tmp_path, code, 6, frames="axi", t_choices=(1, 2), erasures=True)
    assert EVERY_WORD in proved(design)


# The text of the sound decoder, what it is changed to, and words of the property that then fails.
FAULTS = {
    "one discrepancy is kept": (
        r"if \(skips_next\) discrepancy",
        "if (skips_next & discrepancy_next[2:0] != 3'd5) discrepancy",
        "each round is one of",
    ),
    "a round too few is skipped": (r"(skips_left <= skips_left_next)", r"\1 & 3'd5", "skips the"),
    "a coefficient above t": (r"lesser_t \? 3'd0 : delta4", "delta4", "starts from the solution"),
    "the message of another t": (r"lesser_t \? has_2_left : has_4_left", "has_4_left", "is marked"),
    "a t from a later beat": (
        r"lesser_t <= input_strength\[0\]",
        "lesser_t <= input_strength[0] & frame_beats != 3'd5",
        "taken down and judged",
    ),
}


@pytest.mark.slow
def test_the_proof_fails_each_kind_of_fault(small, tmp_path):
    design = copy_of(small, tmp_path)
    first, *others = FAULTS.values()
    for pattern, replacement, _ in others:
        plant(design.source(design.modules[0]), pattern, replacement)
    properties = failed(design, *first[:2])
    assert [words for _, _, words in FAULTS.values() if words not in properties] == []


@pytest.mark.slow
def test_the_bench_fails_a_decoder_that_uses_the_further_roots(small, tmp_path):
    design = copy_of(small, tmp_path)
    plant(design.source(design.modules[0]), r"if \(skips_next\) discrepancy", "if (0) discrepancy")
    assert failures(verify(design, effort=0.05))
