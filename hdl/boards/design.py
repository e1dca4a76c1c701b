"""The whole bring-up design, apart from any board's pins.

The self-test sends words with injected errors through an encoder and a decoder. The panel is the
LEDs and the button. The console answers a host's requests over the UART.
"""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.boards.console import Console
from blockcoder.hdl.boards.panel import TICKS_A_SECOND, Panel
from blockcoder.hdl.boards.selftest import SelfTest
from blockcoder.hdl.boards.uart import Uart
from blockcoder.model.code import Code
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import setting

FEWEST_CLOCKS_A_BIT = 4
BAUD_TOLERANCE = 0.025


def clocks_per_bit(clock_hz: float, baud: int) -> int:
    """The length of one bit on the UART. A rate that the clock cannot make is refused."""
    period = round(clock_hz / baud) if baud > 0 else 0
    if period < FEWEST_CLOCKS_A_BIT or abs(clock_hz / period / baud - 1) > BAUD_TOLERANCE:
        raise Refusal(
            f"A clock of {clock_hz / 1e6:g} MHz cannot make {baud} baud to within "
            f"{BAUD_TOLERANCE:.1%}. Choose another rate, such as {setting(baud=9600)}."
        )
    return period


class BringUp(wiring.Component):
    """The self-test with its panel, and the console unless `baud` is None."""

    def __init__(
        self,
        code: Code,
        clock_hz: float,
        *,
        baud: int | None,
        leds: int = 4,
        has_button: bool = True,
        target: str = "lut4",
        pipeline: int = 0,
    ) -> None:
        # The self-test must finish a word within each tick of the panel.
        if clock_hz < TICKS_A_SECOND * (4 * code.n + 32):
            raise Refusal(f"{clock_hz:g} Hz is too slow for this self-test. Use a faster clock.")
        self._uart = None if baud is None else Uart(clocks_per_bit(clock_hz, baud))
        self.console = None if baud is None else Console(code, target, pipeline)
        self.test = SelfTest(code, target, pipeline)
        self._panel = Panel(clock_hz, leds, has_button)
        super().__init__({"rx": In(1, init=1), "tx": Out(1), "button": In(1), "leds": Out(leds)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.test = test = self.test
        m.submodules.panel = panel = self._panel
        m.d.comb += [
            panel.button.eq(self.button),
            self.leds.eq(panel.leds),
            panel.corrected.eq(test.corrected),
            panel.uncorrectable.eq(test.uncorrectable),
            panel.failed.eq(test.failed),
            test.tick.eq(panel.tick),
        ]
        if self._uart is None or self.console is None:
            m.d.comb += [test.step.eq(panel.step), self.tx.eq(1)]
            return m
        m.submodules.uart = uart = self._uart
        m.submodules.console = console = self.console
        wiring.connect(m, uart.received, console.i)
        wiring.connect(m, console.o, uart.send)
        status = console.status
        m.d.comb += [
            uart.rx.eq(self.rx),
            self.tx.eq(uart.tx),
            test.step.eq(panel.step | console.next),
            status.errors.eq(test.errors),
            status.failed.eq(test.failed),
        ]
        for count, event in (
            (status.words, test.word),
            (status.corrected, test.corrected),
            (status.uncorrectable, test.uncorrectable),
        ):
            with m.If(event):
                m.d.sync += count.eq(count + 1)
        return m
