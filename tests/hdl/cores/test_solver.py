"""The forms of the sequential decoder's solver, its rate, and the latency that is asked for."""

import re

import pytest

from benchmarks.decoders import timing
from blockcoder import Options, Refusal, SequentialDecoder, generate, named
from blockcoder.sim.runners.amaranth_runner import check_components
from tests.hdl.cores.test_sequential import bch, rs

RS = rs(n=15, k=11, symbol_bits=4)
TINY_RS = rs(n=7, k=3, symbol_bits=3)
# A code and a width, and the rows, the digits and the number of solvers that they get.
FORMS = {
    "digits": (rs(n=31, k=29, symbol_bits=5), 5, (4, 3, 1)),
    "rows": (RS, 4, (3, 1, 1)),
    "a round in a clock": (TINY_RS, 3, (1, 1, 1)),
    "two solvers": (TINY_RS, 9, (1, 1, 2)),
    "binary, digits": (bch(k=110, t=2), 2, (5, 4, 1)),
    "binary, two rows": (bch(k=16, t=3), 4, (2, 1, 1)),
    "binary, a word in each clock": (bch(k=7, t=2), 16, (1, 1, 4)),
}


def asking(width, latency=None):
    return Options(
        only="sequential_decoder", sequential="correct", serial_width=width, latency=latency
    )


def measured(code, width, latency=None):
    return timing(code, sequential="correct", serial_width=width, latency=latency)


def least_latency(code, width):
    with pytest.raises(Refusal, match="latency=0 is out of reach") as refusal:
        SequentialDecoder(code, width=width, latency=0)
    return int(re.search(r"is (\d+) clocks", str(refusal.value))[1])


@pytest.mark.parametrize("name", FORMS)
def test_each_form_keeps_the_line_rate_and_its_stated_latency(name):
    code, width, form = FORMS[name]
    shape = asking(width).shape(code)
    assert (shape.folding.rows, shape.folding.digits, shape.solvers) == form
    assert measured(code, width) == (-(-code.n // width), shape.stated_latency)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["digits", "two solvers"])
def test_a_form_decodes_as_the_model(name):
    code, width, _ = FORMS[name]
    assert check_components(code, asking(width), "sequential_decoder", effort=0.04)


@pytest.mark.parametrize(
    ("code", "width"),
    [(RS, 4), (bch(k=16, t=3), 1), pytest.param(TINY_RS.interleaved(2), 3, marks=pytest.mark.slow)],
)
def test_the_least_latency_is_named_and_reached(code, width):
    least = least_latency(code, width)
    assert measured(code, width, least) == (-(-code.n // width), least)
    with pytest.raises(Refusal, match=f"is {least} clocks"):
        SequentialDecoder(code, width=width, latency=least - 1)


def test_a_shorter_latency_takes_more_multipliers_before_it_shortens_the_search():
    code = named("g709_rs_255_239")
    usual = asking(8).shape(code)
    multipliers = usual.folding.multipliers
    for latency in reversed(range(least_latency(code, 8), usual.stated_latency, 5)):
        shape = asking(8, latency).shape(code)
        assert shape.stated_latency <= latency and shape.period == 255
        assert shape.folding.multipliers >= multipliers
        multipliers = shape.folding.multipliers
        assert shape.search_stages == usual.search_stages or shape.folding.clocks_a_round == 1


@pytest.mark.parametrize(
    ("name", "symbols", "clocks", "latency"),
    [
        ("ieee_rs_528_514", 33, 16, 27),
        ("ieee_rs_544_514", 8, 68, 75),
        ("ieee_rs_544_514", 32, 17, 46),
    ],
)
def test_the_ethernet_codes_are_planned_for_the_line_rate(name, symbols, clocks, latency):
    shape = asking(10 * symbols).shape(named(name))
    assert shape.period == clocks and shape.stated_latency <= latency


@pytest.fixture
def said(capsys):
    def by_generate(code, folder, options):
        generate(code, folder, options=options)
        return capsys.readouterr().err

    return by_generate


def test_a_latency_with_no_effect_warns(tmp_path, said):
    assert "latency=1000 has no effect" in said(TINY_RS, tmp_path / "slow", asking(3, 1000))
    assert "only detects" in said(TINY_RS.with_t(0), tmp_path / "detects", asking(3, 1))
    assert "no effect" not in said(RS, tmp_path / "quick", asking(4, 16))
    with pytest.raises(Refusal, match="a number of clocks"):
        asking(3, -1)


@pytest.mark.slow
def test_a_word_too_short_for_the_line_rate_is_told_its_rate(tmp_path, said):
    code = rs(n=15, k=7, symbol_bits=4)
    assert "a word of 1 beat only every 2 clocks" in said(code, tmp_path, asking(60))
    assert measured(code, 60) == (2, asking(60).shape(code).stated_latency)
