import pytest

from blockcoder import Options, choose, cyclic, named
from blockcoder.sim.runners.amaranth_runner import check_components


def bch(**request):
    return choose(family="bch", **request)


CASES = {
    "t = 1": (bch(k=4, t=1), 1),
    "a word in one beat": (bch(k=7, t=2), 16),
    "padding that wraps round the field": (bch(k=16, t=3), 7),
    "shortened, lsb": (bch(k=20, t=4).with_bit_order("lsb"), 3),
    "digits": (bch(k=110, t=2), 1),
    "a lower t": (bch(k=16, t=5).with_t(2), 2),
    "extended": (bch(k=11, t=3, extended=True), 4),
    "spare check bits": (bch(n=30, k=16), 5),
    "past its field": (bch(n=34, k=21), 2),
    "an offset everywhere": (bch(k=9, t=2).with_offset("1001101000111000101"), 4),
    "P25": (named("p25_bch_64_16"), 8),
    "a CRC": (cyclic(0x107, 28).with_t(0).with_offset("1" * 28), 8),
    "a CRC narrower than a beat": (cyclic(0b1011, 19).with_t(0), 5),
}


@pytest.mark.parametrize(("number", "name"), enumerate(CASES))
def test_against_the_model(number, name):
    code, width = CASES[name]
    options = Options(
        sequential=("correct", "correct", "locate")[number % 3],
        serial_width=width,
        target=("generic", "lut4", "lut6", "gates")[number % 4],
    )
    assert check_components(code, options, "sequential_decoder", effort=0.08)
