"""The output register of a stream, with a spare one so that a stall reaches back a clock later."""

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import data, stream

from blockcoder.hdl.cores.beat import make_beat, output_register
from blockcoder.hdl.cores.signals import documented

# The registers that the proofs look for.
SPARE_FULL = "spare_full"


def spare_name(field: str) -> str:
    return f"spare_{field}"


class Skid:
    """A skid buffer: when the output stalls, spare registers catch the beat that is on its way.

    `has_room` comes from a flip-flop, and all that feeds the buffer must wait while it is 0.
    """

    def __init__(self) -> None:
        self._spare_full = documented(
            1, SPARE_FULL, "The spare registers hold a beat that came while the output stalled."
        )
        self.has_room = ~self._spare_full

    def carry(self, m: Module, arriving: Value, beat: data.View, sink: stream.Interface) -> None:
        """Takes `beat` when `arriving` and `has_room` are 1, and offers it on `sink` next."""
        spare_full = self._spare_full
        output_free = documented(1, "output_free", "The output is empty, or its beat leaves now.")
        load = documented(1, "load_output", "The output takes the spare beat, or else a new one.")
        m.d.comb += output_free.eq(~sink.valid | sink.ready)
        m.d.comb += load.eq(output_free & (spare_full | arriving))
        m.d.sync += [
            sink.valid.eq(~output_free | spare_full | arriving),
            spare_full.eq(~output_free & (spare_full | arriving)),
        ]
        # Each field has registers of its own, which read better than slices of a wide one.
        leaving = {}
        for name, width in beat.shape().members.items():
            doc = f'The field "{name}" of the beat that came while the output stalled.'
            spare = documented(width, spare_name(name), doc, reset_less=True)
            leaving[name] = output_register(width, name)
            with m.If(~spare_full):
                m.d.sync += spare.eq(beat[name])
            with m.If(load):
                m.d.sync += leaving[name].eq(Mux(spare_full, spare, beat[name]))
        m.d.comb += sink.payload.eq(make_beat(**leaving))
