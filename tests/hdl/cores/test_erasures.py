"""The sequential decoder with erasures, against the model."""

import pytest

from blockcoder import Options, choose
from blockcoder.sim.runners.amaranth_runner import check_components


def rs(n, k, symbol_bits, **request):
    return choose(family="rs", n=n, k=k, symbol_bits=symbol_bits, **request)


ODD = rs(7, 2, 3, first_root=2, root_step=3)
CASES = {
    "odd checks": (ODD, {"serial_width": 3}),
    "three lanes, lsb": (rs(13, 9, 4).with_bit_order("lsb").inverted(), {"serial_width": 12}),
    "a word in one beat": (rs(6, 3, 3), {"serial_width": 21, "sequential": "locate"}),
    "a lower t": (rs(15, 10, 4).with_t(1), {"serial_width": 4, "target": "lut4"}),
    "digits": (rs(60, 57, 6), {"serial_width": 6, "target": "gates"}),
    "waiting syndromes": (rs(127, 121, 7), {"serial_width": 7, "target": "lut6"}),
    "a latency": (rs(31, 27, 5), {"serial_width": 5, "latency": 16}),
    "frames": (rs(15, 11, 4), {"serial_width": 8, "frames": "axi"}),
    "interleaved": (rs(7, 4, 3).interleaved(2), {"serial_width": 12}),
    "interleaved frames": (rs(7, 4, 3).interleaved(3), {"serial_width": 6, "frames": "plain"}),
    "lanes that skip words": (rs(7, 5, 3).interleaved(4), {"serial_width": 18}),
}


@pytest.mark.parametrize("name", CASES)
def test_against_the_model(name):
    code, options = CASES[name]
    options = Options(erasures=True, **options)
    assert check_components(code, options, "sequential_decoder", effort=0.05)
