"""The output register of a stream, with a spare one so that a stall reaches back a clock later."""

from collections.abc import Mapping

from amaranth.hdl import Module, Mux, Signal, Value

from blockcoder.hdl.cores.signals import documented


class Skid:
    """`has_room` comes from a flip-flop, and all that feeds the buffer must wait while it is 0."""

    def __init__(self) -> None:
        self._spare_full = documented(
            1, "spare_full", "The spare registers caught a word in a stall."
        )
        self.has_room = ~self._spare_full

    def connect(
        self, m: Module, arriving: Value, o: Value, fields: Mapping[str, tuple[Value, Value]]
    ) -> None:
        """`o` is the output stream. `fields` holds each source, and the output it goes to."""
        spare_full = self._spare_full
        output_free = Signal()
        load = Signal()
        m.d.comb += output_free.eq(~o.valid | o.ready)
        m.d.comb += load.eq(output_free & (spare_full | arriving))
        m.d.sync += [
            o.valid.eq(~output_free | spare_full | arriving),
            spare_full.eq(~output_free & (spare_full | arriving)),
        ]
        for name, (value, output) in fields.items():
            spare = Signal(len(value), name=f"spare_{name}", reset_less=True)
            held = Signal(len(value), name=f"held_{name}", reset_less=True)
            with m.If(~spare_full):
                m.d.sync += spare.eq(value)
            with m.If(load):
                m.d.sync += held.eq(Mux(spare_full, spare, value))
            m.d.comb += output.eq(held)
