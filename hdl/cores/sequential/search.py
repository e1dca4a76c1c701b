"""The third stage: Chien's search for the locator's roots, and Forney's formula for the errors."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_search, power_text
from blockcoder.hdl.cores.sequential.payloads import (
    MEANINGS,
    document_stream,
    errors_layout,
    packed,
    side_fields,
    solution_layout,
    word_fields,
)
from blockcoder.hdl.cores.sequential.registers import Count, control_bit, data_register, wire
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.search import (
    all_terms,
    evaluator_terms,
    locator_terms,
    plan_errors,
    plan_step,
)
from blockcoder.hdl.planning.sequential.shape import Shape


class SearchRegisters:
    """`word` has a register for each field of `word_fields`. Each of `stages` has `valid`, and a
    register for each field of `side_fields`.
    """

    def __init__(self, shape: Shape) -> None:
        self.running = control_bit("running", "A word is being searched.")
        self.place = Count("place", shape.beats, "The beat of the word that is searched now.")
        self.terms = []
        polynomials = {"locator": locator_terms(shape), "evaluator": evaluator_terms(shape)}
        for polynomial, terms in polynomials.items():
            for index, term in enumerate(terms):
                doc = f"The {polynomial}'s coefficient {index}, times x^{term.power} at this beat."
                self.terms.append(data_register(shape.m, term.name, doc))
        self.word = {}
        for name, width in word_fields(shape).items():
            doc = f"For the word that is being searched: {MEANINGS[name]}."
            self.word[name] = data_register(width, name, doc)
        self.stages = [self._stage(shape, number + 1) for number in range(shape.search_stages)]

    @staticmethod
    def _stage(shape: Shape, number: int) -> dict[str, Signal]:
        doc = f"Pipeline stage {number} holds a beat."
        stage = {"valid": control_bit(f"stage{number}_valid", doc)}
        for name, width in side_fields(shape).items():
            doc = f"In pipeline stage {number}: {MEANINGS[name]}."
            stage[name] = data_register(width, f"stage{number}_{name}", doc)
        return stage


class Search(wiring.Component):
    """Takes the solution for a word on `i`, and gives the errors of each of its beats on `o`.

    Nothing in it moves while `o.ready` is 0. A clock without a beat follows each word.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = SearchRegisters(shape)
        self.explanation = explain_search(shape)
        super().__init__(
            {
                "i": In(stream.Signature(solution_layout(shape))),
                "o": Out(stream.Signature(errors_layout(shape))),
            }
        )
        document_stream(self.i, "the solution for a word", "search")
        document_stream(self.o, "the errors of a beat", "corrector")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        running = registers.running
        advance = self.o.ready
        stepping = wire(m, "stepping", "The search moves on to the next beat.", advance & running)
        place = registers.place.build(m, stepping)
        is_last = place.last

        m.d.comb += self.i.ready.eq(advance & ~running)
        with m.If(advance):
            m.d.sync += running.eq(Mux(running, ~is_last, self.i.valid))
        with m.If(self.i.ready):
            for name, register in registers.word.items():
                m.d.sync += register.eq(self.i.payload[name])
        self._step_terms(m, advance)

        beside = {
            "valid": running,
            "last": is_last,
            "in_message": place.before(shape.message_beats),
            "ends_message": place.at(shape.message_beats - 1),
            **registers.word,
        }
        for stage in registers.stages:
            with m.If(advance):
                for name, register in stage.items():
                    m.d.sync += register.eq(beside[name])
            beside = stage
        found = self._find_errors(m, place, advance)
        m.d.comb += [
            self.o.valid.eq(beside["valid"]),
            self.o.payload.eq(packed(errors_layout(shape), found | beside)),
        ]
        return m

    def _step_terms(self, m: Module, advance: Value) -> None:
        """Loads the terms with a word's coefficients, and then takes them from beat to beat."""
        shape = self._shape
        registers = self._registers
        coefficients = self.i.payload.locator.as_value()
        if not shape.is_binary:
            coefficients = Cat(coefficients, self.i.payload.evaluator)
        ports = {"coefficients": coefficients, "running": registers.running}
        doc = "The terms change now: they step if the search is running, and else are loaded."
        changing = wire(m, "terms_change", doc, advance & (registers.running | self.i.valid))
        for term, register in zip(all_terms(shape), registers.terms, strict=True):
            step = power_text(shape, term.power * shape.lanes)
            doc = f"While running, {term.name} times {step}. Else the next word's coefficient."
            following = documented(shape.m, f"{term.name}_next", doc)
            ports |= {register.name: register, following.name: following}
            with m.If(changing):
                m.d.sync += register.eq(following)
        wire_network(m, plan_step(shape, self._target), ports)

    def _find_errors(self, m: Module, place: Counter, advance: Value) -> dict[str, Signal]:
        """The fields `errors` and `root_count` of the beat that leaves the pipeline."""
        shape = self._shape
        found = {}
        for name, width in (("errors", shape.width), ("root_count", shape.count_width)):
            found[name] = documented(width, name, f"At the pipeline's end: {MEANINGS[name]}.")
        ports: dict[str, Value] = {register.name: register for register in self._registers.terms}
        ports["in_word"] = Cat(place.lanes_within(shape.zeros.length, shape.lanes))
        plan = plan_errors(shape, self._target)
        wire_network(m, plan, ports | found, stages=shape.search_stages, enable=advance)
        return found
