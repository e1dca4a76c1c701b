"""The LEDs and the button."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import cdc, wiring
from amaranth.lib.wiring import In, Out

TICKS_A_SECOND = 64


class Panel(wiring.Component):
    """Four LEDs show running, corrected, uncorrectable and fail. Fewer use flashes.

    `tick` pulses 64 times a second. `step` pulses for each press of the button, or every four
    seconds on a board without one.
    """

    def __init__(self, clock_hz: float, leds: int, has_button: bool) -> None:
        self._clocks_a_tick = round(clock_hz / TICKS_A_SECOND)
        self._has_button = has_button
        inputs = {name: In(1) for name in ("button", "corrected", "uncorrectable", "failed")}
        super().__init__({**inputs, "leds": Out(leds), "step": Out(1), "tick": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # Clocks until the next tick, and the ticks so far. Bit 6 of those changes every second.
        wait = Signal(range(self._clocks_a_tick), init=self._clocks_a_tick - 1)
        ticks = Signal(range(4 * TICKS_A_SECOND))
        m.d.sync += [self.tick.eq(wait == 0), wait.eq(Mux(wait == 0, wait.init, wait - 1))]
        with m.If(self.tick):
            m.d.sync += ticks.eq(ticks + 1)
        is_time_to_step = self._pressed(m) if self._has_button else ticks.all()
        m.d.comb += self.step.eq(self.tick & is_time_to_step)

        # The flags that were raised during one tick are shown during the next.
        seen, shown = Signal(2), Signal(2)
        m.d.sync += seen.eq(Mux(self.tick, 0, seen) | Cat(self.corrected, self.uncorrectable))
        with m.If(self.tick):
            m.d.sync += shown.eq(seen)
        # Every two seconds: one flash for clean, two for corrected, three for uncorrectable.
        extra_flashes = Mux(shown[1], 2, shown[0])
        quarter_second = ticks[4:7]
        flashes = ~ticks[3] & (quarter_second <= extra_flashes)
        if len(self.leds) >= 4:
            pattern = Cat(ticks[5], shown, self.failed)
        elif len(self.leds) >= 2:
            pattern = Cat(self.failed, flashes)
        else:
            pattern = Mux(self.failed, ticks[2], flashes)
        m.d.sync += self.leds.eq(pattern)
        return m

    def _pressed(self, m: Module) -> Value:
        """Whether a press has just begun. A level counts once it is the same at two ticks."""
        now, before, held = Signal(), Signal(), Signal()
        m.submodules += cdc.FFSynchronizer(self.button, now)
        with m.If(self.tick):
            m.d.sync += [before.eq(now), held.eq(Mux(now == before, now, held))]
        return now & before & ~held
