"""Run by cocotb: Ethernet frames through the encoder or the detector, against zlib."""

import zlib
from random import Random

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

UNCORRECTABLE = 0b010


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames(dut):
    random = Random(1)
    Clock(dut.clk, 10, "ns").start()
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst)
        for kind, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    source.log.disabled = sink.log.disabled = True
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    cases = []
    for size in (*range(1, 105), 1500, *random.sample(range(105, 4000), 2), 8999, 9000):
        data = random.randbytes(size)
        word = data + zlib.crc32(data).to_bytes(4, "little")
        if len(dut.m_axis_tuser) == 1:
            cases.append((data, word, 0))
            continue
        cases.append((word, data, 0))
        if size < 105:
            damaged = (int.from_bytes(word) ^ 1 << random.randrange(8 * len(word))).to_bytes(
                size + 4
            )
            cases.append((damaged, damaged[:-4], UNCORRECTABLE))
    for sent, _, _ in cases:
        source.send_nowait(sent)
    for _, wanted, flags in cases:
        frame = await sink.recv(compact=False)
        kept = bytes(
            byte for byte, is_kept in zip(frame.tdata, frame.tkeep, strict=True) if is_kept
        )
        assert (kept, frame.tuser[-1]) == (wanted, flags)
