"""The bring-up design on a platform's clock and pins."""

from contextlib import suppress
from typing import Any

from amaranth.build import Platform, ResourceError
from amaranth.hdl import ClockDomain, DomainRenamer, Elaboratable, Module, ResetSignal, Signal
from amaranth.lib import cdc, io

from blockcoder.hdl.boards.design import BringUp
from blockcoder.model.code import Code

MOST_LEDS = 4


def _claim(platform: Platform, name: str, most: int) -> list[Any]:
    """Request up to `most` resources of this name. Some share pins, and those taken are skipped."""
    ports: list[Any] = []
    for number in sorted(number for kind, number in platform.resources if kind == name):
        if len(ports) == most:
            break
        with suppress(ResourceError):
            ports.append(platform.request(name, number, dir="-"))
    return ports


class BoardTop(Elaboratable):
    """Connects the design to what the board has. Its clock is slowed by `divide`, a power of 2."""

    def __init__(
        self, platform: Platform, code: Code, *, baud: int, pipeline: int, divide: int
    ) -> None:
        self.clock_hz = platform.default_clk_frequency / divide
        self._divide = divide
        uarts = _claim(platform, "uart", 1)
        self.uarts = [uart for uart in uarts if hasattr(uart, "rx") and hasattr(uart, "tx")]
        self.leds = _claim(platform, "led", MOST_LEDS)
        if not self.leds:
            for led in _claim(platform, "rgb_led", 2):
                self.leds += [led.r, led.g, led.b]
        self.buttons = _claim(platform, "button", 1)
        self._design = BringUp(
            code,
            self.clock_hz,
            baud=baud if self.uarts else None,
            leds=len(self.leds),
            has_button=bool(self.buttons),
            pipeline=pipeline,
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        design = self._design
        outputs = list(zip(self.leds, design.leds, strict=True))
        outputs += [(uart.tx, design.tx) for uart in self.uarts]
        for port, value in outputs:
            buffer = io.Buffer("o", port)
            m.submodules += buffer
            m.d.comb += buffer.o.eq(value)
        inputs = [(button, design.button) for button in self.buttons]
        inputs += [(uart.rx, design.rx) for uart in self.uarts]
        for port, value in inputs:
            buffer = io.Buffer("i", port)
            m.submodules += buffer
            m.d.comb += value.eq(buffer.i)
        if self._divide == 1:
            m.submodules.design = design
            return m
        m.domains.slow = slow = ClockDomain()
        phase = Signal(range(self._divide), reset_less=True)
        m.d.sync += phase.eq(phase + 1)
        m.d.comb += slow.clk.eq(phase[-1])
        platform.add_clock_constraint(slow.clk, self.clock_hz)
        m.submodules += cdc.ResetSynchronizer(ResetSignal(allow_reset_less=True), domain="slow")
        m.submodules.design = DomainRenamer("slow")(design)
        return m
