"""Run by cocotb: packets through a stream coder, with an AXI library on both sides."""

from random import Random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from blockcoder.hdl.output.folder import Design


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def packets(dut):
    code, random = Design.load("axi.json").code, Random(1)
    Clock(dut.clk, 10, "ns").start()
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst, byte_lanes=1)
        for kind, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    for side in (source, sink):
        side.set_pause_generator(iter(lambda: random.random() < 0.3, None))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    for length in (1, 2, 50, 7, 200):
        messages = [random.getrandbits(code.k) for _ in range(length)]
        codewords = [code.encode(message) for message in messages]
        if not hasattr(dut, "m_axis_tuser"):
            await source.send(messages)
            assert list((await sink.recv()).tdata) == codewords
            continue
        weights = [random.randrange(3) for _ in messages]
        errors = [sum(1 << bit for bit in random.sample(range(code.n), w)) for w in weights]
        await source.send([word ^ error for word, error in zip(codewords, errors, strict=True)])
        packet = await sink.recv(compact=False)
        assert packet.tuser == weights
        for got, message, weight in zip(packet.tdata, messages, weights, strict=True):
            assert got == message or weight == 2
