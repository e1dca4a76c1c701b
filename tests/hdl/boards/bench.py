"""The bring-up design in Amaranth's simulator, behind a pseudo-terminal."""

import os
import select
import threading
import tty
from contextlib import contextmanager

from amaranth.hdl import Module
from amaranth.sim import Simulator

from blockcoder.hdl.boards.design import BringUp
from blockcoder.hdl.cores.decoder import Decoder

CLOCK_HZ, BAUD, CLOCKS_A_BIT = 9600, 2400, 4


def bring_up(code, **options):
    return BringUp(code, CLOCK_HZ, **{"baud": BAUD, **options})


def break_decoders(monkeypatch):
    """From now on, every decoder spoils one message bit whenever it corrects."""
    sound = Decoder.elaborate

    def elaborate(self, platform):
        m, outer = Module(), self.message
        self.message = type(outer).like(outer)
        m.submodules.sound = sound(self, platform)
        m.d.comb += outer.eq(self.message ^ self.corrected)
        self.message = outer
        return m

    monkeypatch.setattr(Decoder, "elaborate", elaborate)


@contextmanager
def simulated_board(design, spoil=lambda data: data):
    """Gives the name of a terminal wired to the UART pins; `spoil` edits what the host sends."""
    board_side, host_side = os.openpty()
    tty.setraw(host_side)
    stop = threading.Event()

    async def drive_rx(context):
        while not stop.is_set():
            # Without a real wait, this thread takes the GIL back before the host's can wake.
            is_waiting = select.select([board_side], [], [], 0.0005)[0]
            data = spoil(os.read(board_side, 256)) if is_waiting else b""
            for bit in [b for byte in data for b in (0, *(byte >> i & 1 for i in range(8)), 1)] or [
                1
            ]:
                context.set(design.rx, bit)
                await context.tick().repeat(CLOCKS_A_BIT)

    async def watch_tx(context):
        while True:
            await context.negedge(design.tx)
            await context.tick().repeat(CLOCKS_A_BIT // 2)
            byte = 0
            for place in range(9):
                await context.tick().repeat(CLOCKS_A_BIT)
                byte |= context.get(design.tx) << place
            if byte >> 8:
                os.write(board_side, bytes([byte & 0xFF]))

    simulator = Simulator(design)
    simulator.add_clock(1 / CLOCK_HZ)
    simulator.add_testbench(drive_rx)
    simulator.add_testbench(watch_tx, background=True)
    thread = threading.Thread(target=simulator.run)
    thread.start()
    try:
        yield os.ttyname(host_side)
    finally:
        stop.set()
        thread.join()
        os.close(board_side)
        os.close(host_side)
