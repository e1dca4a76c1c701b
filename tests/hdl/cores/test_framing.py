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
