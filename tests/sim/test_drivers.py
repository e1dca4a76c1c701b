import pytest
from cocotb_tools.check_results import get_results

from blockcoder import Options, generate, select
from blockcoder.sim.runners.simulators import run_cocotb

SYMBOLS = {"family": "rs", "n": 7, "k": 5, "symbol_bits": 3}
# Neither its message nor its word is whole bytes.
BITS = {"family": "bch", "n": 31, "k": 26, "bit_order": "lsb"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "frames", "width", "kind"),
    [
        (SYMBOLS, "axi", 9, "serial_encoder"),
        (SYMBOLS, "axi", 6, "sequential_decoder"),
        (BITS, "plain", 16, "serial_decoder"),
    ],
)
def test_the_drivers_carry_frames(tmp_path, code, frames, width, kind):
    options = Options(frames=frames, serial_width=width, only=kind)
    design = generate(select(**code), tmp_path, options=options)
    (module,) = design.modules
    test = "tests.sim.cocotb_drivers"
    log = run_cocotb(tmp_path, [design.source(module)], module.name, test, "icarus")
    assert get_results(tmp_path / "results.xml") == (1, 0), log
