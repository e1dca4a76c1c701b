"""Run by cocotb: frames through a link's two modules, with an AXI library on every port.

Expected values come from reedsolo and zlib. The top level, `link`, holds both modules unconnected.
"""

import logging
import zlib
from itertools import pairwise
from random import Random

import cocotb
import reedsolo
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb.utils import get_time_from_sim_steps
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from blockcoder import Design

CORRECTED, UNCORRECTABLE, FRAMING_ERROR, ONE_ERROR = 1, 2, 4, 8
CLOCK_NS = 10
# CCSDS 131.0-B: the dual-basis byte of each bit of a field element, lowest bit first.
DUAL_OF_BIT = (0x7B, 0xAF, 0x99, 0xFA, 0x86, 0xEC, 0xEF, 0x8D)


class Coder:
    def __init__(self, dut, name, random):
        self.random = random
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
        self.source = AxiStreamSource(
            AxiStreamBus.from_prefix(dut, f"{name}_s_axis"), dut.clk, dut.rst
        )
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, f"{name}_m_axis"), dut.clk, dut.rst)

    def pause_at_random(self):
        for side in (self.source, self.sink):
            side.set_pause_generator(iter(lambda: self.random.random() < 0.2, None))

    async def answers(self, frames):
        """The bytes of each frame that comes out, and the tuser of its last beat."""
        for frame in frames:
            self.source.send_nowait(frame)
        answers, self.ends = [], []
        for _ in frames:
            frame = await self.sink.recv(compact=False)
            user = frame.tuser[-1]
            self.ends.append(get_time_from_sim_steps(frame.sim_time_end, "ns") / CLOCK_NS)
            frame.compact()
            answers.append((bytes(frame.tdata), user))
        return answers


def with_errors(word, places, random):
    spoiled = bytearray(word)
    for place in places:
        spoiled[place] ^= random.randrange(1, 256)
    return bytes(spoiled)


def ccsds_codeblock(message):
    dual = [0]
    for image in DUAL_OF_BIT:
        dual += [byte ^ image for byte in dual]
    # The roots are powers of a^11, which is 0xAD in this field.
    codec = reedsolo.RSCodec(32, fcr=112, prim=0x187, generator=0xAD)
    words = [codec.encode([dual.index(byte) for byte in message[i::5]]) for i in range(5)]
    return bytes(dual[byte] for symbols in zip(*words, strict=True) for byte in symbols)


async def ccsds(encoder, decoder, random):
    messages = [random.randbytes(1000) for _ in range(3)]
    words = list(map(ccsds_codeblock, messages))
    bursts = [range(0, 80), range(500, 581), range(1080, 1160)]
    received = [with_errors(word, burst, random) for word, burst in zip(words, bursts, strict=True)]
    first, second, third = await decoder.answers(received)
    assert first == (messages[0], CORRECTED + 80 * ONE_ERROR)
    assert second[1] == UNCORRECTABLE
    assert third == (messages[2], CORRECTED + 80 * ONE_ERROR)
    assert [later - earlier for earlier, later in pairwise(decoder.ends)] == [1160, 1160]

    encoder.pause_at_random()
    decoder.pause_at_random()
    messages = [messages[0], random.randbytes(35)]
    words = list(map(ccsds_codeblock, messages))
    assert await encoder.answers(messages) == [(word, 0) for word in words]
    received = with_errors(words[1], range(20, 100), random)
    assert await decoder.answers([received]) == [(messages[1], CORRECTED + 80 * ONE_ERROR)]


async def reed_solomon(encoder, decoder, random):
    codec = reedsolo.RSCodec(16)
    encoder.pause_at_random()
    decoder.pause_at_random()
    # Both ends of the range, and between them steps that meet every filling of a last beat.
    step = 29 if encoder.source.byte_lanes == 1 else 7
    lengths = [*range(1, 6), *range(6, 238, step), 238, 239]
    random.shuffle(lengths)
    messages = list(map(random.randbytes, lengths))
    words = [bytes(codec.encode(message)) for message in messages]
    assert await encoder.answers(messages) == [(word, 0) for word in words]

    weights = [random.randrange(9) for _ in words]
    places = [random.sample(range(len(word)), w) for word, w in zip(words, weights, strict=True)]
    received = [with_errors(word, at, random) for word, at in zip(words, places, strict=True)]
    flags = [weight * ONE_ERROR + min(weight, CORRECTED) for weight in weights]
    assert await decoder.answers(received) == list(zip(messages, flags, strict=True))

    # A lost byte leaves a frame of a possible length, unless that was the shortest.
    longest, shortest = (words[lengths.index(length)] for length in (239, 1))
    lost = [
        longest[:100] + longest[101:],
        words[0],
        shortest[1:],
        words[1],
        longest + b"!",
        words[2],
    ]
    answers = await decoder.answers(lost)
    impossible = FRAMING_ERROR + UNCORRECTABLE
    assert [user for _, user in answers[::2]] == [UNCORRECTABLE, impossible, impossible]
    assert answers[1::2] == [(message, 0) for message in messages[:3]]


async def crc_32(encoder, decoder, random):
    encoder.pause_at_random()
    decoder.pause_at_random()
    messages = list(map(random.randbytes, [*range(1, 18), 1500, 9000]))
    words = [message + zlib.crc32(message).to_bytes(4, "little") for message in messages]
    assert await encoder.answers(messages) == [(word, 0) for word in words]
    assert await decoder.answers(words) == [(message, 0) for message in messages]
    spoiled = [with_errors(word, [random.randrange(len(word))], random) for word in words[:-1]]
    assert await decoder.answers(spoiled) == [(word[:-4], UNCORRECTABLE) for word in spoiled]


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def frames(dut):
    random = Random(1)
    Clock(dut.clk, CLOCK_NS, "ns").start(start_high=False)
    dut.rst.value = 1
    encoder, decoder = Coder(dut, "encoder", random), Coder(dut, "decoder", random)
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    scenarios = {scenario.__name__: scenario for scenario in (ccsds, reed_solomon, crc_32)}
    await scenarios[Design.load(".").name](encoder, decoder, random)
