"""The logic that tells whether a frame is possible, against a count of its units."""

import random

import pytest
from amaranth.hdl import Module, Signal
from amaranth.sim import Simulator

from blockcoder.hdl.cores.serial.framing import FrameCheck


@pytest.mark.parametrize(
    ("lengths", "lanes"),
    [
        (range(1, 2), 1),
        (range(3, 4), 4),
        (range(7, 8), 3),
        (range(5, 18), 4),
        (range(3, 16, 3), 1),
        (range(9, 20, 5), 2),
        (range(2, 13, 2), 4),
    ],
)
def test_frames_of_every_length_and_keep(lengths, lanes):
    m = Module()
    keep, last, step = Signal(lanes), Signal(), Signal()
    check = FrameCheck(m, lengths, keep, last, step)
    full = 2**lanes - 1
    kept_units = {full & ~(full >> units): units for units in range(1, lanes + 1)}
    endings = range(full + 1) if lanes > 1 else [1]
    frames = [[full] * beats + [end] for beats in range(40 // lanes) for end in endings]
    frames += [[start, full] for start in endings]
    random.Random(1).shuffle(frames)

    async def bench(ctx):
        ctx.set(step, 1)
        for *earlier, ending in frames:
            ctx.set(last, 0)
            for value in earlier:
                ctx.set(keep, value)
                await ctx.tick()
            ctx.set(keep, ending)
            ctx.set(last, 1)
            is_packed = ending in kept_units and set(earlier) <= {full}
            is_possible = is_packed and len(earlier) * lanes + kept_units[ending] in lengths
            assert ctx.get(check.is_impossible) != is_possible, (earlier, ending)
            await ctx.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.parametrize("lanes", [1, 4])
def test_a_frame_has_the_lengths_of_the_t_on_its_first_beat(lanes):
    lengths = {1: range(2, 15, 3), 2: range(6, 13, 3), 5: range(9, 10, 3)}
    m = Module()
    keep, last, step, t = Signal(lanes), Signal(), Signal(), Signal(3)
    check = FrameCheck(m, lengths, keep, last, step, t=t)
    frames = [(strength, units) for strength in range(7) for units in range(1, 20)]
    noise = random.Random(1)
    noise.shuffle(frames)
    full = 2**lanes - 1

    async def bench(ctx):
        ctx.set(step, 1)
        for strength, units in frames:
            for left in range(units, 0, -lanes):
                ctx.set(t, strength if left == units else noise.getrandbits(3))
                ctx.set(keep, full & ~(full >> left))
                ctx.set(last, left <= lanes)
                is_impossible = ctx.get(check.is_impossible)
                await ctx.tick()
            assert is_impossible != (units in lengths.get(strength, ())), (strength, units)

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
