import pytest

from blockcoder.hdl.cores.serial.lean import LeanEncoder
from blockcoder.hdl.options import Options
from blockcoder.hdl.planning.running_parity import feedback
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.support.errors import Refusal
from tests.tools import POSITIONAL, TEXTBOOK

CODES = {
    "textbook": TEXTBOOK,
    "positional": POSITIONAL,
    "one bit": choose(k=1, d=3),
    "one check bit": choose(n=13, k=12),
    "a short top section": choose(n=31, k=26),
    "inverted, lsb": choose(k=9, d=4).with_bit_order("lsb").inverted(),
    "cyclic with offset": choose(n=15, k=7).with_offset("110000100100001"),
}


@pytest.mark.parametrize("width", [1, 2, 3, 5, 8, 16])
@pytest.mark.parametrize("name", CODES)
def test_every_width(name, width):
    code, kinds = CODES[name], ("serial_encoder", "serial_decoder")
    assert all(check_components(code, Options(serial_width=width), *kinds, effort=0.05).values())
    if code.is_systematic:
        lean = Options(serial_width=width, serial="lean", target="lut4")
        assert check_components(code, lean, kinds[0], effort=0.05)[kinds[0]]


@pytest.mark.parametrize("width", [4, 8, 12, 32])
def test_reed_solomon_symbols(width):
    code = choose(family="rs", n=11, k=9, symbol_bits=4, first_root=1).erased_valid()
    kinds = ("serial_encoder", "serial_decoder")
    assert all(check_components(code, Options(serial_width=width), *kinds, effort=0.05).values())


def test_a_cyclic_code_gets_its_lfsr():
    assert feedback(cyclic(0b1011, 7)) == [0b010, 0b100, 0b011]
    assert feedback(choose(k=16, family="hsiao")) is None


def test_the_lean_coder_needs_a_systematic_code():
    with pytest.raises(Refusal, match="starts with its message"):
        LeanEncoder(POSITIONAL)
