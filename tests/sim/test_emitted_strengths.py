"""Erasures and strengths in the emitted Verilog. The benches are in cocotb_strengths.py."""

import subprocess
from random import Random

import pytest
from cocotb_tools.check_results import get_results

from blockcoder import Options, generate, select
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.sim.other_files import wrong_kit_files
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.runners.simulators import run_cocotb

BENCH = "tests.sim.cocotb_strengths"
pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("n", "k", "frames", "width"), [(20, 14, "none", 16), (30, 25, "axi", 16)])
def test_every_mix_of_erasures_and_errors(tmp_path, n, k, frames, width):
    options = Options(erasures=True, frames=frames, serial_width=width, only="sequential_decoder")
    design = generate(select(family="rs", n=n, k=k), tmp_path, options=options)
    (module,) = design.modules
    log = run_cocotb(tmp_path, [design.source(module)], module.name, BENCH, "icarus")
    assert get_results(tmp_path / "results.xml") == (1, 0), log[-3000:]


def test_the_kits_bench_drives_the_new_inputs(tmp_path):
    code = select(family="rs", n=7, k=3, symbol_bits=3)
    only = "serial_encoder,sequential_decoder"
    options = Options(
        kit=True, frames="axi", serial_width=6, only=only, erasures=True, t_choices=(1, 2)
    )
    design = generate(code, tmp_path, options=options)
    assert wrong_kit_files(design, Stimulus(code, Random(1), 0.1), timeout=60) == {}
    assert b"PASS" in subprocess.check_output(["make", "-C", tmp_path / "kit", "verilog"])


def test_the_benches_for_long_words_of_several_strengths(monkeypatch):
    """A short word is taken for a long one, which gets fewer and shorter frames."""
    monkeypatch.setattr("blockcoder.sim.benches.frames.LONG_WORD", 10)
    code = select(family="bch", n=63, k=51)
    options = Options(frames="plain", t_choices=(1, 2))
    checked = check_components(code, options, "serial_encoder", "sequential_decoder", effort=0.05)
    assert min(checked.values()) > 10
