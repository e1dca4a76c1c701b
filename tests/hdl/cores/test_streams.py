import pytest
from cocotb_tools.check_results import get_results

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.runners.simulators import choose_simulator, run_cocotb

CODE = choose(n=22, k=16)


@pytest.mark.parametrize("style", ["plain", "axi"])
@pytest.mark.parametrize("pipeline", [0, 1, 3])
def test_one_word_a_clock_with_back_pressure(style, pipeline):
    options = Options(stream=style, pipeline=pipeline)
    checked = check_components(CODE, options, "stream_encoder", "stream_decoder", effort=0.15)
    assert all(checked.values())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["stream_encoder", "stream_decoder"])
def test_cocotbext_axi_as_the_client(tmp_path, kind):
    design = generate(CODE, tmp_path, name="axi", options=Options(stream="axi", pipeline=1))
    module = design.module(kind)
    test = "tests.hdl.cores.cocotb_axi"
    log = run_cocotb(tmp_path, [design.source(module)], module.name, test, choose_simulator())
    assert get_results(tmp_path / "results.xml") == (1, 0), log
