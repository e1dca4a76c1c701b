"""The stage that moves the syndromes of a shorter frame to where the search starts."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_aligner, power_text
from blockcoder.hdl.cores.sequential.payloads import (
    MEANINGS,
    erasure_field,
    packed,
    passed_fields,
    syndromes_layout,
    unaligned_layout,
)
from blockcoder.hdl.cores.sequential.registers import Count, data_register
from blockcoder.hdl.cores.signals import documented, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.syndromes import plan_alignment, plan_factor_step


class Factors:
    """Registers with powers of q, the factor that moves a word of a frame to the search's start.

    There is one for each of `shape.factor_exponents`. With `shape.rotates`, `slot` has a single 1,
    at the slot of that word. They start at the values for the first word of a frame of one beat.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        places, slot = divmod((shape.beats - 1) * shape.lanes, shape.depth)
        self.powers = []
        for number, exponent in enumerate(shape.factor_exponents):
            doc = f"Factor {number} for the aligner: q^{exponent}, where q depends on the length."
            first = shape.zeros.power(exponent * places)
            self.powers.append(documented(shape.m, f"factor{number}", doc, init=first))
        doc = "Bit i is 1 if the word that the factors are for lies in slot i."
        self.slot = documented(shape.depth, "first_slot", doc, init=1 << slot)

    def moved(self, m: Module, name: str, places: int) -> Value:
        """The powers side by side, with q times b^places."""
        shape = self._shape
        if places == 0:
            return Cat(self.powers)
        doc = f"The factors side by side, with q times {power_text(shape, places)}."
        moved = documented(shape.m * len(self.powers), name, doc)
        plan = plan_factor_step(shape, self._target, name, places)
        wire_network(m, plan, {"factors": Cat(self.powers), name: moved})
        return moved

    def load(self, m: Module, values: Value) -> None:
        size = self._shape.m
        for number, register in enumerate(self.powers):
            m.d.sync += register.eq(values[number * size : (number + 1) * size])

    def follow(self, m: Module, adding: Value, is_last: Value) -> dict[str, Value]:
        """Steps with each beat that the intake adds. Returns the fields for a frame's last beat."""
        shape = self._shape
        places, slots = divmod(shape.lanes, shape.depth)
        following = self.moved(m, "factors_next", -places)
        if shape.rotates:
            further = self.moved(m, "factors_next_wrapped", -places - 1)
            doc = "On this step the frame's first word goes round past slot 0."
            wraps = named_wire(m, "slot_wraps", doc, self.slot[:slots].any())
            following = Mux(wraps, further, following)
        first = Cat(Const(register.init, shape.m) for register in self.powers)
        with m.If(adding & is_last):
            self.load(m, first)
            if shape.rotates:
                m.d.sync += self.slot.eq(self.slot.init)
        with m.Elif(adding):
            self.load(m, following)
            if shape.rotates:
                m.d.sync += self.slot.eq(self.slot.rotate_right(slots))
        return {"factors": Cat(self.powers), "first_slot": self.slot}


class AlignerRegisters:
    def __init__(self, shape: Shape) -> None:
        self.busy = documented(1, "busy", "The syndromes are being multiplied.")
        self.aligned = documented(1, "aligned", "The syndromes are ready, and wait for the solver.")
        self.row = Count("row", shape.aligner_rows, "The row that is multiplied now.")
        self.cells = []
        for cell in range(shape.aligner_rows * shape.aligner_multipliers):
            doc = f"Cell {cell} of the shift register."
            if cell < shape.rounds:
                doc += f" It starts and ends with S{shape.exponents[cell]}."
            self.cells.append(data_register(shape.m, f"cell{cell}", doc))
        self.factors = []
        for number, exponent in enumerate(shape.factor_exponents):
            doc = f"The factor for the syndrome in cell {number}. It starts as q^{exponent}."
            if number == shape.aligner_multipliers:
                doc = f"The ratio q^{exponent} of each factor to that of the row before."
            self.factors.append(data_register(shape.m, f"factor{number}", doc))
        self.passed = {}
        for name, width in (passed_fields(shape) | erasure_field(shape)).items():
            doc = f"For the word that is being aligned: {MEANINGS[name]}."
            self.passed[name] = data_register(width, name, doc)


class Aligner(wiring.Component):
    """Takes the syndromes of a word with powers of q on `i`, and gives each Sj · q^j on `o`."""

    _make_registers = AlignerRegisters
    _explain = staticmethod(explain_aligner)

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = self._make_registers(shape)
        self.explanation = self._explain(shape)
        super().__init__(
            {
                "i": In(stream.Signature(unaligned_layout(shape))),
                "o": Out(stream.Signature(syndromes_layout(shape))),
            }
        )
        document_stream(self.i, "the syndromes of a word, and their factors", "aligner")
        document_stream(self.o, "the aligned syndromes of a word", "solver")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        busy, aligned = registers.busy, registers.aligned
        last_row = registers.row.build(m, busy).last
        starting = named_wire(m, "starting", "A word enters now.", self.i.valid & self.i.ready)
        m.d.comb += [self.i.ready.eq(~busy & (~aligned | self.o.ready)), self.o.valid.eq(aligned)]
        m.d.sync += [
            busy.eq(starting | (busy & ~last_row)),
            aligned.eq((busy & last_row) | (aligned & ~self.o.ready)),
        ]
        self._scale(m, starting)
        fields = {"syndromes": Cat(registers.cells[: shape.rounds]), **registers.passed}
        m.d.comb += self.o.payload.eq(packed(syndromes_layout(shape), fields))
        return m

    def _scale(self, m: Module, starting: Value) -> None:
        """Takes a word's fields when `starting`, and multiplies a row on each busy clock."""
        shape = self._shape
        registers = self._registers
        products, next_factors = self._multiply(m)
        shifted = [*registers.cells[len(products) :], *products]
        fillers = [0] * (len(registers.cells) - shape.rounds)
        with m.If(registers.busy):
            for register, value in zip(registers.cells, shifted, strict=True):
                m.d.sync += register.eq(value)
            for register, value in zip(registers.factors, next_factors, strict=False):
                m.d.sync += register.eq(value)
        with m.Elif(starting):
            entering = [*self.i.payload.syndromes, *fillers, *self.i.payload.factors]
            for register, value in zip(registers.cells + registers.factors, entering, strict=True):
                m.d.sync += register.eq(value)
            for name, register in registers.passed.items():
                m.d.sync += register.eq(self.i.payload[name])

    def _multiply(self, m: Module) -> tuple[list[Signal], list[Signal]]:
        """The lowest row times its factors, and the factors for the next row, if there is one."""
        shape = self._shape
        registers = self._registers
        products = []
        next_factors = []
        for cell in range(shape.aligner_multipliers):
            doc = f"cell{cell} times factor{cell}."
            products.append(documented(shape.m, f"cell{cell}_scaled", doc))
            if shape.aligner_rows > 1:
                doc = f"factor{cell} times the ratio."
                next_factors.append(documented(shape.m, f"factor{cell}_next", doc))
        signals = [*registers.cells, *registers.factors, *products, *next_factors]
        ports = {signal.name: signal for signal in signals}
        wire_network(m, plan_alignment(shape, self._target), ports)
        return products, next_factors
