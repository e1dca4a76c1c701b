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
    """The first resources of this name that are free; some boards share pins between them."""
    ports: list[Any] = []
    for number in sorted(number for kind, number in platform.resources if kind == name):
        with suppress(ResourceError):
            if len(ports) < most:
                ports.append(platform.request(name, number, dir="-"))
    return ports


class BoardTop(Elaboratable):
    """`divide` is a power of two by which the board's clock is slowed."""

    def __init__(
        self, platform: Platform, code: Code, *, baud: int, pipeline: int, divide: int
    ) -> None:
        self.clock_hz, self._divide = platform.default_clk_frequency / divide, divide
        self.uarts = [
            u for u in _claim(platform, "uart", 1) if hasattr(u, "rx") and hasattr(u, "tx")
        ]
        self.leds = _claim(platform, "led", MOST_LEDS) or [
            colour for led in _claim(platform, "rgb_led", 2) for colour in (led.r, led.g, led.b)
        ]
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
        m, design = Module(), self._design
        outputs = [
            *zip(self.leds, design.leds, strict=True),
            *((u.tx, design.tx) for u in self.uarts),
        ]
        for port, value in outputs:
            m.submodules += (buffer := io.Buffer("o", port))
            m.d.comb += buffer.o.eq(value)
        inputs = [
            *((b, design.button) for b in self.buttons),
            *((u.rx, design.rx) for u in self.uarts),
        ]
        for port, value in inputs:
            m.submodules += (buffer := io.Buffer("i", port))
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
