import pytest
from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFO
from amaranth.sim import Simulator
from cocotb_tools.check_results import get_results

from blockcoder import LeanEncoder, SerialDecoder, SerialEncoder, StreamDecoder
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.runners.simulators import choose_simulator, run_cocotb
from tests.tools import TEXTBOOK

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


def through_a_stock_fifo(coder, feed, count):
    """The first `count` beats of the coder, read from a SyncFIFO only once all have entered."""
    m = Module()
    layout = coder.beats.payload.shape()
    m.submodules.coder = coder
    m.submodules.fifo = fifo = SyncFIFO(width=layout.size, depth=count)
    wiring.connect(m, coder.beats, fifo.w_stream)
    leaving = []

    async def testbench(context):
        for inputs in feed:
            context.set(coder.i.valid, 1)
            for signal, value in inputs:
                context.set(signal, value)
            await context.tick().until(coder.i.ready)
        context.set(coder.i.valid, 0)
        await context.tick().repeat(20)
        context.set(fifo.r_en, 1)
        while context.get(fifo.r_rdy):
            leaving.append(context.get(layout(fifo.r_data)))
            await context.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()
    return leaving


def test_a_stock_fifo_carries_last_and_the_flags():
    decoder = StreamDecoder(CODE, pipeline=1)
    feed = [
        [(decoder.i.payload, CODE.encode(0xBEEF) ^ error), (decoder.i_last, last)]
        for error, last in ((0, 0), (0b1, 1), (0b11, 0))
    ]
    beats = through_a_stock_fifo(decoder, feed, 3)
    assert [(beat.data, beat.last, beat.corrected, beat.uncorrectable) for beat in beats] == [
        (0xBEEF, 0, 0, 0),
        (0xBEEF, 1, 1, 0),
        (0xBEEF, 0, 0, 1),
    ]


@pytest.mark.parametrize(
    ("component", "entering", "leaving"),
    [
        (SerialEncoder, "1011", "1011010"),
        (LeanEncoder, "1011", "1011010"),
        (SerialDecoder, "1001010", "1011"),
    ],
)
def test_a_stock_fifo_carries_the_beats_of_a_serial_coder(component, entering, leaving):
    coder = component(TEXTBOOK)
    feed = [[(coder.i.payload, int(bit))] for bit in entering]
    beats = through_a_stock_fifo(coder, feed, len(leaving))
    assert "".join(str(beat.data) for beat in beats) == leaving
    assert [place for place, beat in enumerate(beats) if beat.last] == [len(leaving) - 1]
