"""The sequential decoder, from its stages."""

from typing import Any

from amaranth.hdl import Module, Value
from amaranth.lib import wiring

from blockcoder.hdl.cores.sequential.buffer import Buffer
from blockcoder.hdl.cores.sequential.detector import Detector
from blockcoder.hdl.cores.sequential.intake import Intake
from blockcoder.hdl.cores.sequential.search import Search
from blockcoder.hdl.cores.sequential.solver import Solver
from blockcoder.hdl.cores.serial.beats import SerialComponent
from blockcoder.hdl.cores.signals import unless_reset
from blockcoder.hdl.cores.skid import Skid
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.hdl.planning.sequential.shape import Shape, obstacle
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal

RESULTS = ("last", "corrected", "uncorrectable", "error_count")


class SequentialDecoder(SerialComponent):
    """Corrects any t of a BCH or Reed-Solomon code as its words stream through.

    One word enters while the one before is solved and an earlier one leaves. With t = 0 it checks
    any cyclic code, a CRC for one.

    Parameters
    ----------
    code, target, width
        As for `LeanEncoder`.
    locate : bool
        Leave the buffer out, and give the error in each message bit in place of the message.

    Members
    -------
    i : In(stream.Signature(width))
    o : Out(stream.Signature(width))
        The message. That of an uncorrectable word may have up to t symbols changed.
    last : Out(1)
    corrected, uncorrectable, error_count : Out
        They come with `last`, and are 0 on other beats. The count is 0 if the word is flagged as
        uncorrectable, and includes errors in the check bits.
    """

    @checked
    def __init__(
        self, code: Code, *, target: str = "generic", width: int = 1, locate: bool = False
    ) -> None:
        if cause := obstacle(code, code.t):
            raise Refusal(f"There is no sequential decoder for this code: {cause}.")
        count_width = Shape(code, width).count_width
        super().__init__(code, width, corrected=1, uncorrectable=1, error_count=count_width)
        self.shape, self._target, self._locates = (
            Shape(code, self.width),
            find_target(target),
            locate,
        )

    def elaborate(self, platform: Any) -> Module:
        m, skid = Module(), Skid()
        beat = self._ordered(self.i.payload)
        if self.code.t:
            source, has_room = self._stages(m, beat)
        else:
            m.submodules.detector = source = Detector(self.shape, self._target, not self._locates)
            m.d.comb += [source.beat.eq(beat), source.arrives.eq(self.i.valid)]
            has_room = skid.has_room
        m.d.comb += [source.advance.eq(skid.has_room), self.i.ready.eq(unless_reset(has_room))]
        fields = {"data": (self._ordered(source.data), self.o.payload)}
        fields |= {name: (getattr(source, name), getattr(self, name)) for name in RESULTS}
        skid.connect(m, source.valid, self.o, fields)
        return m

    def _stages(self, m: Module, beat: Value) -> tuple[Search | Detector, Value]:
        """The last stage, and whether the first has room."""
        shape, target = self.shape, self._target
        m.submodules.intake = intake = Intake(shape, target)
        m.submodules.solver = solver = Solver(shape, target)
        m.submodules.search = search = Search(shape, target)
        wiring.connect(m, intake.sums, solver.sums)
        wiring.connect(m, solver.solution, search.solution)
        m.d.comb += [
            intake.i.payload.eq(beat),
            solver.extras.eq(intake.extras),
            search.verdict.eq(solver.verdict),
        ]
        if self._locates:
            m.d.comb += intake.i.valid.eq(self.i.valid)
            return search, intake.i.ready
        m.submodules.buffer = buffer = Buffer(shape.width, shape.buffered_beats, target)
        wiring.connect(m, intake.message, buffer.i)
        m.d.comb += [
            intake.i.valid.eq(self.i.valid & buffer.has_room),
            buffer.read.eq(search.read),
            search.stored.eq(buffer.stored),
        ]
        return search, intake.i.ready & buffer.has_room
