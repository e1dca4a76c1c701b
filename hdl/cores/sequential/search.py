"""The third stage: Chien's search, which corrects the message as it leaves the buffer."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.solver import verdict_layout
from blockcoder.hdl.cores.sequential.tally import Tally
from blockcoder.hdl.cores.signals import documented, masked
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.search import plan_roots, plan_step, term_powers
from blockcoder.hdl.planning.sequential.shape import Shape


def result_members(shape: Shape) -> dict[str, Any]:
    """A beat of the message, where `valid` is 1. All but `data` are 0 unless it is the last."""
    flags = dict.fromkeys(("valid", "last", "corrected", "uncorrectable"), Out(1))
    return {"data": Out(shape.width), **flags, "error_count": Out(shape.count_width)}


class Search(wiring.Component):
    """Everything moves on a clock where `advance` is 1. `stored` must answer `read` a clock later.

    The last beat of a message waits until the check bits have been searched too.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape, self._target = shape, target
        super().__init__(
            {
                "solution": In(stream.Signature(len(term_powers(shape)) * shape.m)),
                "verdict": In(verdict_layout(shape)),
                "advance": In(1),
                "read": Out(1),
                "stored": In(shape.width),
                **result_members(shape),
            }
        )

    def _staged(self, m: Module, name: str, value: Value, *, has_reset: bool = False) -> Signal:
        register = Signal(len(value), name=name, reset_less=not has_reset)
        with m.If(self.advance):
            m.d.sync += register.eq(value)
        return register

    def elaborate(self, platform: Any) -> Module:
        m, shape, advance = Module(), self._shape, self.advance
        running = Signal()
        place = Counter(m, "place", shape.beats, advance & running)
        terms = documented(
            len(self.solution.payload),
            "terms",
            "The solution's terms at this beat.",
            reset_less=True,
        )
        following = Signal.like(terms)
        expected = Signal(len(self.verdict.as_value()), reset_less=True)
        ports = {"terms": terms, "solution": self.solution.payload, "running": running}
        wire_network(m, plan_step(shape, self._target), {**ports, "following": following})
        carried = {
            "expected": expected,
            "is_last": place.last,
            "in_message": place.before(shape.message_beats),
            "ends_message": place.at(shape.message_beats - 1),
        }
        m.d.comb += self.solution.ready.eq(advance & ~running)
        with m.If(advance):
            m.d.sync += running.eq(Mux(running, ~carried["is_last"], self.solution.valid))
        with m.If(advance & (running | self.solution.valid)):
            m.d.sync += terms.eq(following)
        with m.If(advance & ~running):
            m.d.sync += expected.eq(self.verdict)

        live = Cat(place.lanes_within(shape.zeros.length, shape.lanes))
        late = {name: Signal(len(value), name=f"{name}_late") for name, value in carried.items()}
        flips, found = Signal(shape.width, name="flips"), Signal(shape.count_width, name="found")
        ports = {"terms": terms, "live": live, "flips": flips, "found": found, **carried}
        plan = plan_roots(shape, self._target, {name: len(value) for name, value in late.items()})
        ports |= {signal.name: signal for signal in late.values()}
        wire_network(m, plan, ports, stages=shape.search_stages, enable=advance)
        valid: Value = running
        for stage in range(shape.search_stages):
            valid = self._staged(m, f"stage{stage + 1}_valid", valid, has_reset=True)
        m.d.comb += self.read.eq(advance & valid & late["in_message"])
        searched = {"valid": valid, "flips": flips, "found": found, **late}
        self._correct(
            m,
            {
                n: self._staged(m, f"searched_{n}", v, has_reset=n == "valid")
                for n, v in searched.items()
            },
        )
        return m

    def _correct(self, m: Module, beat: dict[str, Signal]) -> None:
        shape, advance, size = self._shape, self.advance, self._shape.code.symbol_bits
        in_last_beat = (shape.code.k - 1) % shape.width // size + 1
        lanes = [Const(1)] * in_last_beat + [~beat["ends_message"]] * (shape.lanes - in_last_beat)
        fixed = Signal(shape.width, reset_less=True)
        with m.If(advance & beat["valid"] & beat["in_message"]):
            m.d.sync += fixed.eq(masked(self.stored ^ beat["flips"], lanes))
        is_due = beat["is_last"] | (beat["in_message"] & ~beat["ends_message"])
        ends = self._staged(m, "word_ends", beat["valid"] & beat["is_last"], has_reset=True)
        m.d.comb += [
            self.data.eq(fixed),
            self.valid.eq(self._staged(m, "fixed_valid", beat["valid"] & is_due, has_reset=True)),
            self.last.eq(ends),
        ]
        # A clock without a beat follows each word, and the counts start again in that.
        roots = documented(shape.count_width, "roots", "How many have been found in this word.")
        with m.If(advance & ends):
            m.d.sync += roots.eq(0)
        with m.Elif(advance & beat["valid"]):
            m.d.sync += roots.eq(roots + beat["found"])
        expected = data.View(verdict_layout(shape), self._staged(m, "verdict", beat["expected"]))
        failed, errors = expected.is_hopeless | (roots != expected.degree), roots
        if shape.extras:
            m.submodules.tally = tally = Tally(shape, self._target)
            m.d.comb += [
                tally.beat.eq(beat["flips"]),
                tally.step.eq(advance & beat["valid"]),
                tally.clear.eq(advance & ends),
            ]
            unexplained, tail = tally.total ^ expected.extras, shape.code.n - shape.zeros.length
            errors = sum(unexplained[:tail], roots)
            failed |= unexplained[tail:].any() | (errors > shape.code.t)
        succeeded = Signal()
        m.d.comb += [
            succeeded.eq(ends & ~failed),
            self.uncorrectable.eq(ends & failed),
            self.corrected.eq(succeeded & errors.any()),
            self.error_count.eq(Mux(succeeded, errors, 0)),
        ]
