"""The second stage: the key equation, by Berlekamp and Massey's algorithm without division.

It is Sarwate and Shanbhag's reformulation, in which each round does the same to every word i:
    delta[i] = scale · delta[i + 1] + delta[0] · theta[i]
    theta[i] = delta[i + 1], if delta[0] is not zero and the locator must grow
The words go round in two shift registers, past as few multipliers as the line rate allows.

For a binary code every second round is idle, so one round does two. The even and the odd powers
then never meet, and lie one after the other. A mark follows the locator's constant term down, and
clears the word of theta that it reaches, whose place the locator needs.
"""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.multiplier import Multiplier
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.search import term_powers
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.solver import plan_even_sums


def verdict_layout(shape: Shape) -> data.StructLayout:
    """What the search must find: `degree` roots, and errors that explain the `extras`."""
    fields = {"degree": shape.count_width, "is_hopeless": 1, "extras": len(shape.extras)}
    return data.StructLayout(fields)


class Solver(wiring.Component):
    """`solution` holds the locator's coefficients, lowest first, and then any of the evaluator."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape, self._target = shape, target
        lanes, rows, digits = shape.folding
        self._digit, size = -(-shape.m // digits), lanes * rows
        self._busy = Signal(name="busy")
        self._tick = documented(1, "tick", "A row leaves the shift registers, and a result enters.")
        self._grows = documented(1, "grows", "This round raises the locator's degree.")
        self._delta = documented(
            size * shape.m, "delta", "The discrepancies, then the locator.", reset_less=True
        )
        self._theta = documented(size * shape.m, "theta", "Delta as it last grew.", reset_less=True)
        self._marks = documented(size, "marks", "Where the constant term is.", reset_less=True)
        super().__init__(
            {
                "sums": In(stream.Signature(shape.rounds * shape.m)),
                "extras": In(len(shape.extras)),
                "solution": Out(stream.Signature(len(term_powers(shape)) * shape.m)),
                "verdict": Out(verdict_layout(shape)),
            }
        )

    def _word(self, register: Value, index: int) -> Value:
        return register[index * self._shape.m :][: self._shape.m]

    def elaborate(self, platform: Any) -> Module:
        m, shape, folding = Module(), self._shape, self._shape.folding
        busy, tick, idle = self._busy, self._tick, Signal(name="idle", init=1)
        starting = Signal()
        round_ends = Signal()
        row = Counter(m, "row", folding.rows + folding.delay, tick)
        is_done = round_ends & Counter(m, "round", shape.rounds, round_ends).last
        last_digit, last_row = Counter(m, "digit", folding.digits, busy).last, row.last
        m.d.comb += [
            self.sums.ready.eq(idle),
            starting.eq(self.sums.valid & idle),
            tick.eq(busy & last_digit if folding.digits == 1 else last_digit),
            round_ends.eq(tick & last_row),
        ]
        leaving = self.solution.valid & self.solution.ready
        m.d.sync += [
            idle.eq(leaving | (idle & ~self.sums.valid)),
            busy.eq(starting | (busy & ~is_done)),
            self.solution.valid.eq(is_done | (self.solution.valid & ~self.solution.ready)),
        ]
        finishing = Signal(reset_less=True)
        m.d.sync += finishing.eq(tick)
        shared = self._keep_factors(m, idle, tick & row.at(0), tick & row.at(1))
        shared["finishing"] = finishing
        results = [
            self._lane(m, lane, shared, row.at(folding.rows - 1)) for lane in range(folding.lanes)
        ]
        self._shift(m, starting, *map(Cat, zip(*results, strict=True)))

        t, top = shape.code.t, shape.rounds + 1
        places = [i // 2 + top * (i % 2) for i in range(t + 1)]
        places = places if shape.is_binary else [*range(t, 2 * t + 1), *range(t)]
        m.d.comb += self.solution.payload.eq(Cat(self._word(self._delta, i) for i in places))
        if shape.extras:
            extras = Signal.like(self.extras, name="held_extras", reset_less=True)
            m.d.comb += self.verdict.extras.eq(extras)
            with m.If(starting):
                m.d.sync += extras.eq(self.extras)
        return m

    def _keep_factors(
        self, m: Module, idle: Value, opening: Value, opened: Value
    ) -> dict[str, Value]:
        """The current digits of the two factors. `opening` starts a round; `opened` follows it."""
        shape, digit, grows = self._shape, self._digit, self._grows
        width = digit * shape.folding.digits
        scale = documented(width, "scale", "The discrepancy when delta last grew.", reset_less=True)
        discrepancy = Signal(width, reset_less=True)
        slack = documented(
            shape.rounds.bit_length() + 1,
            "slack",
            "Negative while the degree is ahead of the rounds.",
            reset_less=True,
        )
        head = self._word(self._delta, 0)
        turned_scale, turned = scale.rotate_left(digit), discrepancy.rotate_left(digit)
        with m.If(idle):
            m.d.sync += [scale.eq(1), slack.eq(0), grows.eq(0)]
        with m.Elif(self._busy):
            m.d.sync += scale.eq(Mux(opening & grows, turned, turned_scale))
            with m.If(opening):
                m.d.sync += grows.eq(head.any() & ~slack[-1])
            with m.If(opened):
                turned_over = Mux(grows, ~slack, slack)
                m.d.sync += slack.eq(turned_over + 1 if shape.is_binary else turned_over + ~grows)
        with m.If(self._busy):
            m.d.sync += discrepancy.eq(Mux(opening, head, turned))
        degree = Signal.like(slack, name="degree")
        m.d.comb += degree.eq(shape.rounds - slack)
        found = degree if shape.is_binary else degree[1:]
        m.d.comb += [
            self.verdict.degree.eq(found),
            self.verdict.is_hopeless.eq(found > shape.code.t),
        ]
        return {"scale": scale[-digit:], "discrepancy": discrepancy[-digit:]}

    def _lane(
        self, m: Module, lane: int, shared: dict[str, Value], last_row: Value
    ) -> tuple[Value, Value, Value]:
        """The new words of delta and theta, and the mark, as they return `delay` rows later."""
        shape, tick, folding = self._shape, self._tick, self._shape.folding
        m.submodules[f"lane{lane}"] = unit = Multiplier(
            shape.zeros.field, self._digit, self._target
        )
        a, b = (Signal(shape.m, name=f"{name}{lane}", reset_less=True) for name in "ab")
        m.d.comb += [getattr(unit, name).eq(v) for name, v in {"a": a, "b": b, **shared}.items()]
        # Past the last word there is a zero, where the first result has already come round.
        above = (lane + 1) % len(self._marks)
        is_past = last_row if lane == folding.lanes - 1 else Const(0)
        mark = self._marks[above] & ~is_past if shape.is_binary else Const(0)
        for operand, word, is_zero in (
            (a, self._word(self._delta, above), is_past),
            (b, self._word(self._theta, lane), mark),
        ):
            with m.If(tick):
                is_never = isinstance(is_zero, Const) and not is_zero.value
                m.d.sync += operand.eq(word if is_never else Mux(is_zero, 0, word))
        theta = self._delayed(m, f"theta{lane}", Mux(self._grows, a, b), folding.delay - 1)
        return unit.result, theta, self._delayed(m, f"mark{lane}", mark, folding.delay)

    def _delayed(self, m: Module, name: str, value: Value, rows: int) -> Value:
        for age in range(rows):
            register = Signal(len(value), name=f"{name}_late{age + 1}", reset_less=True)
            with m.If(self._tick):
                m.d.sync += register.eq(value)
            value = register
        return value

    def _shift(self, m: Module, starting: Value, delta: Value, theta: Value, marks: Value) -> None:
        shape, busy, sums, size = self._shape, self._busy, self.sums.payload, self._shape.m

        def moved(register: Value, entering: Value) -> Value:
            return Cat(register[len(entering) :], entering)

        def one_at(word: int, register: Value, below: int) -> Value:
            return Const(1 << word * size >> below, len(register) - below)

        top = shape.rounds if shape.is_binary else shape.words - 1
        first = Cat(sums, one_at(top, self._delta, len(sums)))
        following = Mux(busy, moved(self._theta, theta), first)
        if shape.is_binary:
            evens, shifted = Signal(len(sums) - size, name="even_sums"), moved(self._theta, theta)
            ports = {"sums": sums, "moved": shifted, "busy": busy, "following": evens}
            if shape.rounds > 1:
                wire_network(m, plan_even_sums(shape, self._target), ports)
            rest = one_at(shape.words - 1, self._theta, len(evens))
            following = Cat(evens, Mux(busy, shifted[len(evens) :], rest))
        with m.If(self._tick | starting):
            m.d.sync += [
                self._delta.eq(Mux(busy, moved(self._delta, delta), first)),
                self._theta.eq(following),
            ]
            if shape.is_binary:
                m.d.sync += self._marks.eq(Mux(busy, moved(self._marks, marks), 1 << top))
