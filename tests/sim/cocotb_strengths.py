"""Run by cocotb: erasures in an emitted decoder, through the public drivers.

Expected values come from reedsolo. The scoreboard must agree with them.
"""

from random import Random

import cocotb
import reedsolo
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

from blockcoder import Design, Scoreboard, SerialSink, SerialSource


async def start(dut):
    Clock(dut.clk, 10, "ns").start(start_high=False)
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0


async def send_all(source, frames):
    for word, bits, marks_and_t in frames:
        await source.send(word, bits, **marks_and_t)


async def every_mix(dut, design, random):
    code, is_axi = design.code, design.options.frames == "axi"
    n, checks = code.n // 8, code.r // 8
    source = SerialSource(dut, code, "s_axis" if is_axi else "in")
    sink = SerialSink(dut, code, "m_axis" if is_axi else "out")
    codec, scoreboard = reedsolo.RSCodec(checks), Scoreboard(code)
    frames, due = [], []
    for f in range(checks + 1):
        for e in range((checks - f) // 2 + 1):
            word = codec.encode(random.randbytes(n - checks))
            places = random.sample(range(n), f + e)
            for place in places[:f]:
                word[place] ^= random.choice([0, 1, 255, random.randrange(256)])
            for place in places[f:]:
                word[place] ^= random.randrange(1, 256)
            message, codeword, _ = codec.decode(word, erase_pos=places[:f])
            changed = sum(left != right for left, right in zip(word, codeword, strict=True))
            due.append((int.from_bytes(message), changed))
            frames.append((int.from_bytes(word), code.n, {"erasures": places[:f]}))
    await start(dut)
    cocotb.start_soon(send_all(source, frames))
    for (word, bits, marks), (message, changed) in zip(frames, due, strict=True):
        found = await (sink.receive_frame() if is_axi else sink.receive(code.k))
        count = int(dut.m_axis_tuser.value) >> 3 if is_axi else int(dut.out_error_count.value)
        assert (found.word, found.uncorrectable) == (message, 0)
        assert (found.corrected, count) == (changed > 0, changed)
        scoreboard.expect_decoding(word, bits if is_axi else None, **marks)
        scoreboard.check(found)


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def frames(dut):
    await every_mix(dut, Design.load("."), Random(1))
