"""What a RAM remembers of its errors."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out


class ErrorLog(wiring.Component):
    """Saturating counts, and the place of the last error. One that meets `clear` is kept."""

    def __init__(self, address_width: int, syndrome_width: int, counter_width: int) -> None:
        super().__init__(
            {
                "clear": In(1),
                "corrected": In(1),
                "uncorrectable": In(1),
                "address": In(address_width),
                "syndrome": In(syndrome_width),
                "corrected_count": Out(counter_width),
                "uncorrectable_count": Out(counter_width),
                "error_address": Out(address_width),
                "error_syndrome": Out(syndrome_width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for event, count in (
            (self.corrected, self.corrected_count),
            (self.uncorrectable, self.uncorrectable_count),
        ):
            with m.If(self.clear | (event & ~count.all())):
                m.d.sync += count.eq(Mux(self.clear, event, count + 1))
        error = Signal()
        m.d.comb += error.eq(self.corrected | self.uncorrectable)
        # In this order, clearing is the registers' reset pin, and not a gate for each bit.
        with m.If(self.clear & ~error):
            m.d.sync += [self.error_address.eq(0), self.error_syndrome.eq(0)]
        with m.Elif(error):
            m.d.sync += [self.error_address.eq(self.address), self.error_syndrome.eq(self.syndrome)]
        return m
