"""The two stages by which the words of an interleaved frame share one solver."""

from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream
from blockcoder.hdl.cores.sequential.aligner import Factors
from blockcoder.hdl.cores.sequential.explanations import explain_collector, explain_splitter
from blockcoder.hdl.cores.sequential.payloads import (
    MEANINGS,
    erasure_field,
    frame_fields,
    packed,
    solution_layout,
    solutions_layout,
    sums_layout,
    unaligned_layout,
)
from blockcoder.hdl.cores.sequential.registers import Count, Pause, data_register
from blockcoder.hdl.cores.signals import documented, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape

# The fields of a solution that the search may need for each word, and their names there.
FIELDS_OF_EACH_WORD = {
    "locator": "locator",
    "evaluator": "evaluator",
    "extra_checks": "extra_checks",
    "degree": "degrees",
}


class SplitterRegisters:
    """`slots` has, for the syndromes and any extra checks, a register for each slot."""

    def __init__(self, shape: Shape) -> None:
        self.holding = documented(1, "holding", "Words of a frame wait for the solver.")
        self.word = Count("word", shape.depth, "The word of the frame that leaves next.")
        self.pause = Pause("The next word waits for its turn", shape.word_interval - 1)
        doc = "Bit i is 1 if the word that leaves next lies in slot i."
        self.slot = data_register(shape.depth, "slot", doc)
        widths = {"syndromes": shape.rounds * shape.m}
        if shape.extra_checks:
            widths["extra_checks"] = len(shape.extra_checks)
        self.slots: dict[str, list[Signal]] = {name: [] for name in widths}
        for name, width in widths.items():
            for slot in range(shape.depth):
                doc = f"The {name.replace('_', ' ')} of the word in slot {slot}."
                self.slots[name].append(data_register(width, f"slot{slot}_{name}", doc))
        self.erasures = []
        for width in erasure_field(shape).values():
            for turn in range(shape.depth):
                doc = f"The list of marks of the word that leaves after {turn} others."
                self.erasures.append(data_register(width, f"erasures{turn}", doc))
        self.frame = {}
        for name, width in frame_fields(shape).items():
            doc = f"For the frame whose words wait here: {MEANINGS[name]}."
            self.frame[name] = data_register(width, name, doc)


class Splitter(wiring.Component):
    """Takes the syndromes of all the words of a frame on `i`, and gives each word's on `o`."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = SplitterRegisters(shape)
        self.explanation = explain_splitter(shape)
        super().__init__(
            {
                "i": In(stream.Signature(sums_layout(shape))),
                "o": Out(stream.Signature(unaligned_layout(shape))),
            }
        )
        document_stream(self.i, "the syndromes of a frame's words", "splitter")
        document_stream(self.o, "the syndromes of one word", "next stage")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        holding = registers.holding
        loading = named_wire(m, "loading", "A frame enters now.", self.i.valid & self.i.ready)
        giving = named_wire(m, "giving", "A word leaves now.", self.o.valid & self.o.ready)
        last_word = registers.word.build(m, giving).last
        is_pausing = registers.pause.build(m, giving)
        doc = "The frame's last word leaves now."
        emptying = named_wire(m, "emptying", doc, giving & last_word)
        m.d.comb += [self.i.ready.eq(~holding | emptying), self.o.valid.eq(holding & ~is_pausing)]
        m.d.sync += holding.eq(loading | (holding & ~emptying))

        fields: dict[str, Value] = dict(registers.frame)
        with m.If(loading):
            m.d.sync += registers.slot.eq(self.i.payload.first_slot if shape.rotates else 1)
            for name, register in registers.frame.items():
                m.d.sync += register.eq(self.i.payload[name])
            for name, slots in registers.slots.items():
                for slot, register in enumerate(slots):
                    entering = Value.cast(self.i.payload[name]).word_select(slot, len(register))
                    m.d.sync += register.eq(entering)
        with m.Elif(giving):
            m.d.sync += registers.slot.eq(registers.slot.rotate_left(1))
        for name, slots in registers.slots.items():
            choices = [Mux(registers.slot[slot], value, 0) for slot, value in enumerate(slots)]
            doc = f"The {name.replace('_', ' ')} of the word that leaves next."
            fields[name] = named_wire(m, name, doc, reduce(or_, choices))
        if shape.aligns:
            fields["factors"] = self._factors(m, loading, giving)
        if shape.erasures:
            fields["erasures"] = self._erasures(m, loading, giving)
        m.d.comb += self.o.payload.eq(packed(unaligned_layout(shape), fields))
        return m

    def _erasures(self, m: Module, loading: Value, giving: Value) -> Value:
        """The lists of marks come in the order of the words, and not in slots."""
        lists = self._registers.erasures
        with m.If(loading):
            for word, register in enumerate(lists):
                m.d.sync += register.eq(self.i.payload.erasures.word_select(word, len(register)))
        with m.Elif(giving):
            for register, later in pairwise(lists):
                m.d.sync += register.eq(later)
        return lists[0]

    def _factors(self, m: Module, loading: Value, giving: Value) -> Value:
        """A word in a slot before that of the frame's first has gone round once more."""
        factors = Factors(self._shape, self._target)
        wrapped = factors.moved(m, "factors_wrapped", 1) if self._shape.rotates else None
        with m.If(loading):
            factors.load(m, self.i.payload.factors.as_value())
        if wrapped is not None:
            with m.Elif(giving & self._registers.slot[-1]):
                factors.load(m, wrapped)
        return Cat(factors.powers)


class CollectorRegisters:
    """`words` has, for each field that a word has of its own, a register for all but the last."""

    def __init__(self, shape: Shape) -> None:
        self.word = Count("word", shape.depth, "The word of the frame that is solved next.")
        doc = "The sum of the locators' degrees, over the frame's words so far."
        self.degree = documented(shape.count_width, "degree_sum", doc)
        doc = "One of the frame's words so far has a locator of a degree above t."
        if shape.erasures:
            doc = "One of the frame's words so far has more marks and errors than can be corrected."
        self.degree_too_high = documented(1, "any_degree_too_high", doc)
        self.words: dict[str, list[Signal]] = {}
        for name, field in solution_layout(shape):
            if FIELDS_OF_EACH_WORD.get(name) in solutions_layout(shape).members:
                self.words[name] = []
                for word in range(shape.depth - 1):
                    doc = (
                        f"Stage {word} of a shift register, where word {word} ends up: its "
                        f"{name.replace('_', ' ')}."
                    )
                    self.words[name].append(data_register(field.width, f"word{word}_{name}", doc))


class Collector(wiring.Component):
    """Takes the solution for each word of a frame on `i`, and gives them all at once on `o`."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._registers = CollectorRegisters(shape)
        self.explanation = explain_collector(shape)
        super().__init__(
            {
                "i": In(stream.Signature(solution_layout(shape))),
                "o": Out(stream.Signature(solutions_layout(shape))),
            }
        )
        document_stream(self.i, "the solution for one word", "collector")
        document_stream(self.o, "the solutions for a frame's words", "search")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        solution = self.i.payload
        taking = named_wire(m, "taking", "A solution enters now.", self.i.valid & self.i.ready)
        last_word = registers.word.build(m, taking).last
        m.d.comb += [
            self.i.ready.eq(~last_word | self.o.ready),
            self.o.valid.eq(self.i.valid & last_word),
        ]

        doc = "The sum of the degrees, with that of the word on the input."
        degree = named_wire(m, "degree", doc, (registers.degree + solution.degree)[:-1])
        too_high = registers.degree_too_high | solution.degree_too_high
        fields = {"degree": degree, "degree_too_high": too_high}
        fields |= {name: solution[name] for name in frame_fields(shape)}
        with m.If(taking):
            m.d.sync += [
                registers.degree.eq(Mux(last_word, 0, degree)),
                registers.degree_too_high.eq(too_high & ~last_word),
            ]
            for name, earlier in registers.words.items():
                words = [*earlier, Value.cast(solution[name])]
                fields[FIELDS_OF_EACH_WORD[name]] = Cat(words)
                for register, later in zip(earlier, words[1:], strict=True):
                    m.d.sync += register.eq(later)
        m.d.comb += self.o.payload.eq(packed(solutions_layout(shape), fields))
        return m
