"""Run by cocotb: the public drivers and the scoreboard, on a module with frames."""

from random import Random

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

from blockcoder import Design, Scoreboard, SerialSink, SerialSource
from blockcoder.model.frames import Frames


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames_of_every_length(dut):
    design, random = Design.load("."), Random(1)
    code = design.code
    step = code.symbol_bits if code.symbol_bits > 1 else 8
    into, out = ("s_axis", "m_axis") if design.options.frames == "axi" else ("in", "out")
    source, sink = SerialSource(dut, code, into, stall=0.2), SerialSink(dut, code, out, stall=0.2)
    scoreboard = Scoreboard(code)
    Clock(dut.clk, 10, "ns").start()
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    # The first is too long.
    for bits in range(code.k + step, 0, -step):
        word = random.getrandbits(bits)
        if dut._name.endswith("encoder"):
            scoreboard.expect_encoding(word, bits)
        else:
            if shortened := Frames(code).code_of_message(bits):
                word = shortened.encode(word) ^ (1 << random.randrange(bits))
            bits += code.r
            scoreboard.expect_decoding(word, bits)
        sending = cocotb.start_soon(source.send(word, bits))
        frame = await sink.receive_frame()
        await sending
        due = scoreboard.expected[0]
        scoreboard.check(frame)
    assert not frame.framing_error
    scoreboard.expected.append(due)
    with pytest.raises(AssertionError, match="the model gives"):
        scoreboard.check(frame._replace(word=frame.word ^ 1))
