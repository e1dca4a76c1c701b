"""The second stage: the error locator, by Berlekamp and Massey's algorithm without division.

`explain_solver` has the recurrences, and the layout of the shift registers delta and theta.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_solver
from blockcoder.hdl.cores.sequential.multiplier import Multiplier
from blockcoder.hdl.cores.sequential.payloads import (
    document_stream,
    packed,
    solution_layout,
    syndromes_layout,
)
from blockcoder.hdl.cores.sequential.registers import Count, control_bit, data_register, wire
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.solver import plan_even_syndromes
from blockcoder.support.wording import plural


def locator_cells(shape: Shape) -> list[int]:
    """The cells of delta that end as the locator's coefficients, lowest first."""
    t = shape.code.t
    if not shape.is_binary:
        return list(range(t, 2 * t + 1))
    first_odd = shape.rounds + 1
    return [power // 2 if power % 2 == 0 else first_odd + power // 2 for power in range(t + 1)]


def evaluator_cells(shape: Shape) -> list[int]:
    """The cells of delta that end as the evaluator's coefficients, lowest first."""
    return [] if shape.is_binary else list(range(shape.code.t))


def _delta_doc(shape: Shape, cell: int) -> str:
    doc = f"Cell {cell} of delta."
    if cell == 0:
        doc += " At the start of a round it is the discrepancy."
    for name, cells in (("locator", locator_cells(shape)), ("evaluator", evaluator_cells(shape))):
        if cell in cells:
            doc += f" It ends as the {name}'s coefficient of x^{cells.index(cell)}."
    return doc


class SolverRegisters:
    def __init__(self, shape: Shape) -> None:
        folding = shape.folding
        self.idle = control_bit("idle", "The solver waits for the syndromes of a word.", init=1)
        self.busy = control_bit("busy", "The solver is in its rounds.")
        self.solved = control_bit("solved", "The locator is ready, and waits for the search.")
        self.digit = Count("digit", folding.digits, "The clock within a shift.")
        self.shift = Count("shift", folding.shifts_a_round, "The shift within a round.")
        self.round = Count("round", shape.rounds, "The round of the algorithm.")

        self.delta = []
        self.theta = []
        for cell in range(folding.cells):
            self.delta.append(data_register(shape.m, f"delta{cell}", _delta_doc(shape, cell)))
        for cell in range(folding.cells):
            above = f"delta[{cell + 1}]" if cell + 1 < folding.cells else "the 0 above delta"
            doc = f"Cell {cell} of theta. When the locator grows, it takes {above}."
            self.theta.append(data_register(shape.m, f"theta{cell}", doc))
        doc = "Bit i is 1 if delta[i] holds the locator's constant term."
        self.marks = data_register(folding.cells, "marks", doc)

        factor_bits = shape.digit_bits * folding.digits
        rotation = ""
        if folding.digits > 1:
            rotation = (
                f" It rotates left by a digit of {plural(shape.digit_bits, 'bit')} on each clock, "
                "and the multipliers read the top digit."
            )
        doc = f"The discrepancy of the round in which the locator last grew.{rotation}"
        self.gamma = data_register(factor_bits, "gamma", doc)
        doc = f"This round's discrepancy: delta[0] as it was at the round's start.{rotation}"
        self.discrepancy = data_register(factor_bits, "discrepancy", doc)
        self.grows = control_bit("grows", "This round raises the locator's degree.")
        degree = "the locator's degree" if shape.is_binary else "twice the locator's degree"
        doc = (
            f"The rounds so far, minus {degree}, in two's complement. The locator cannot grow "
            "while this is negative."
        )
        self.slack = data_register(shape.rounds.bit_length() + 1, "slack", doc)
        doc = "The extra checks of the word that is being solved, which only wait here."
        self.extra_checks = data_register(len(shape.extra_checks), "extra_checks", doc)


class NewCell(NamedTuple):
    """What enters the top of the three shift registers from one multiplier."""

    delta: Value
    theta: Value
    mark: Value


class Solver(wiring.Component):
    """Takes the syndromes of a word on `i`, and gives its locator and evaluator on `o`."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self._registers = SolverRegisters(shape)
        self._shifting = documented(1, "shifting", "delta and theta move down a row now.")
        self.explanation = explain_solver(shape)
        super().__init__(
            {
                "i": In(stream.Signature(syndromes_layout(shape))),
                "o": Out(stream.Signature(solution_layout(shape))),
            }
        )
        document_stream(self.i, "the syndromes of a word", "solver")
        document_stream(self.o, "the solution for a word", "search")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        folding = self._shape.folding
        registers = self._registers
        idle, busy, solved = registers.idle, registers.busy, registers.solved
        shifting = self._shifting

        # A counter of several digits rests at its first while the solver is not busy.
        digit = registers.digit.build(m, busy)
        m.d.comb += shifting.eq(digit.last if folding.digits > 1 else busy)
        shift = registers.shift.build(m, shifting)
        round_ends = wire(m, "round_ends", "This is a round's last clock.", shifting & shift.last)
        last_round = registers.round.build(m, round_ends).last
        starting = wire(m, "starting", "A word's syndromes enter now.", idle & self.i.valid)
        done = wire(m, "done", "The last round ends now.", round_ends & last_round)
        m.d.sync += [
            idle.eq((solved & self.o.ready) | (idle & ~self.i.valid)),
            busy.eq(starting | (busy & ~done)),
            solved.eq(done | (solved & ~self.o.ready)),
        ]
        m.d.comb += [self.i.ready.eq(idle), self.o.valid.eq(solved)]

        first_shift = wire(m, "first_shift", "A round's first shift.", shifting & shift.at(0))
        second_shift = wire(m, "second_shift", "A round's second shift.", shifting & shift.at(1))
        self._update_factors(m, first_shift)
        self._update_growth(m, first_shift, second_shift)
        new_row = self._multiply_row(m, is_last_row=shift.at(folding.rows - 1))
        self._load_or_shift(m, starting, new_row)
        self._give_solution(m, starting)
        return m

    def _update_factors(self, m: Module, first_shift: Value) -> None:
        """Keeps gamma and the discrepancy, which go round once in each shift."""
        registers = self._registers
        gamma = registers.gamma.rotate_left(self._shape.digit_bits)
        discrepancy = registers.discrepancy.rotate_left(self._shape.digit_bits)
        with m.If(registers.idle):
            m.d.sync += registers.gamma.eq(1)
        with m.Elif(registers.busy):
            # At a first shift, `grows` and the discrepancy are still those of the round before.
            m.d.sync += registers.gamma.eq(Mux(first_shift & registers.grows, discrepancy, gamma))
        with m.If(registers.busy):
            m.d.sync += registers.discrepancy.eq(Mux(first_shift, registers.delta[0], discrepancy))

    def _update_growth(self, m: Module, first_shift: Value, second_shift: Value) -> None:
        """Decides whether the locator grows in this round, and then keeps track of its degree."""
        registers = self._registers
        grows, slack = registers.grows, registers.slack
        doc = "-slack - 1, which is slack inverted, if the locator grows. Else slack as it is."
        reflected = wire(m, "reflected_slack", doc, Mux(grows, ~slack, slack))
        increment = 1 if self._shape.is_binary else ~grows
        with m.If(registers.idle):
            m.d.sync += [slack.eq(0), grows.eq(0)]
        with m.Elif(registers.busy):
            with m.If(first_shift):
                m.d.sync += grows.eq(registers.delta[0].any() & ~slack[-1])
            with m.If(second_shift):
                m.d.sync += slack.eq(reflected + increment)

    def _multiply_row(self, m: Module, is_last_row: Value) -> list[NewCell]:
        """Sends the lowest row to the multipliers. Returns the row that comes back from them."""
        shape = self._shape
        registers = self._registers
        doc = "There was a shift on the last clock, so the multipliers finish a result now."
        finishing = data_register(1, "finishing", doc)
        m.d.sync += finishing.eq(self._shifting)
        new_row = []
        for cell in range(shape.folding.multipliers):
            m.submodules[f"multiplier{cell}"] = multiplier = Multiplier(shape, self._target)
            delta, theta, mark = self._operands(m, cell, is_last_row)
            m.d.comb += [
                multiplier.delta.eq(delta),
                multiplier.theta.eq(theta),
                multiplier.gamma_digit.eq(registers.gamma[-shape.digit_bits :]),
                multiplier.discrepancy_digit.eq(registers.discrepancy[-shape.digit_bits :]),
            ]
            if shape.folding.digits > 1:
                m.d.comb += multiplier.finishing.eq(finishing)
            # The operands' registers are already one shift of the delay.
            new_theta = Mux(registers.grows, delta, theta)
            new_theta = self._delayed(m, "theta", cell, new_theta, shape.folding.delay - 1)
            if shape.is_binary:
                mark = self._delayed(m, "mark", cell, mark, shape.folding.delay)
            new_row.append(NewCell(multiplier.result, new_theta, mark))
        return new_row

    def _operands(self, m: Module, cell: int, is_last_row: Value) -> tuple[Signal, Signal, Value]:
        """Registers with delta[i+1] and theta[i] for a cell i of the lowest row, and marks[i+1]."""
        shape = self._shape
        registers = self._registers
        above = (cell + 1) % shape.folding.cells
        delta = registers.delta[above]
        theta = registers.theta[cell]
        mark = registers.marks[above]
        delta_doc = f"The delta[i+1] that multiplier {cell} works on."
        if cell == shape.folding.multipliers - 1:
            # The highest cell has 0 above it. By now that register holds a result of this round.
            delta = Mux(is_last_row, 0, delta)
            mark = mark & ~is_last_row
            delta_doc += " For the highest cell i, that is 0."
        if shape.is_binary:
            theta = Mux(mark, 0, theta)
        delta_operand = data_register(shape.m, f"delta_operand{cell}", delta_doc)
        theta_doc = f"The theta[i] that multiplier {cell} works on."
        theta_operand = data_register(shape.m, f"theta_operand{cell}", theta_doc)
        with m.If(self._shifting):
            m.d.sync += [delta_operand.eq(delta), theta_operand.eq(theta)]
        return delta_operand, theta_operand, mark

    def _delayed(self, m: Module, what: str, cell: int, value: Value, shifts: int) -> Value:
        """A new theta or mark, after it has waited so many shifts for its new delta."""
        for age in range(1, shifts + 1):
            doc = (
                f"The new {what}[i] that waits for the result of multiplier {cell}: delay {age} "
                f"of {shifts}."
            )
            register = data_register(len(value), f"new_{what}{cell}_delay{age}", doc)
            with m.If(self._shifting):
                m.d.sync += register.eq(value)
            value = register
        return value

    def _load_or_shift(self, m: Module, starting: Value, new_row: Sequence[NewCell]) -> None:
        """Loads the three shift registers at the start, and moves them down a row on a shift."""
        shape = self._shape
        registers = self._registers
        busy = registers.busy
        row = len(new_row)
        shifted_delta = [*registers.delta[row:], *(new.delta for new in new_row)]
        shifted_theta = [*registers.theta[row:], *(new.theta for new in new_row)]
        shifted_marks = Cat(registers.marks[row:], *(new.mark for new in new_row))

        syndromes = list(self.i.payload.syndromes)
        constant_term = shape.rounds if shape.is_binary else shape.cells - 1
        first_delta = self._first_cells(syndromes, one_at=constant_term)
        first_theta = self._first_cells([] if shape.is_binary else syndromes, shape.cells - 1)
        next_delta = [Mux(busy, *pair) for pair in zip(shifted_delta, first_delta, strict=True)]
        next_theta = [Mux(busy, *pair) for pair in zip(shifted_theta, first_theta, strict=True)]
        if shape.is_binary and shape.rounds > 1:
            even_cells = shape.rounds - 1
            next_theta[:even_cells] = self._even_syndromes_or(m, shifted_theta[:even_cells])

        doc = "delta and theta change now: they shift if the solver is busy, and else are loaded."
        with m.If(wire(m, "cells_change", doc, self._shifting | starting)):
            for cell in range(shape.folding.cells):
                m.d.sync += registers.delta[cell].eq(next_delta[cell])
            for cell in range(shape.folding.cells):
                m.d.sync += registers.theta[cell].eq(next_theta[cell])
            if shape.is_binary:
                m.d.sync += registers.marks.eq(Mux(busy, shifted_marks, 1 << constant_term))

    def _first_cells(self, lowest: Sequence[Value], one_at: int) -> list[Value]:
        """The cells of delta or theta at the start: `lowest`, a single 1, and else zeros."""
        shape = self._shape
        cells: list[Value] = [Const(0, shape.m)] * shape.folding.cells
        cells[: len(lowest)] = lowest
        cells[one_at] = Const(1, shape.m)
        return cells

    def _even_syndromes_or(self, m: Module, shifted: Sequence[Value]) -> list[Value]:
        """The next values of theta's lowest cells: `shifted` while busy, and else S2, S4, …."""
        shape = self._shape
        cells = []
        for cell in range(len(shifted)):
            doc = (
                f"While busy, the cell that shifts into theta{cell}. Else its first value, "
                f"S{2 * (cell + 1)}, which is the square of S{cell + 1}."
            )
            cells.append(documented(shape.m, f"theta{cell}_next", doc))
        ports = {
            "syndromes": self.i.payload.syndromes.as_value(),
            "shifted": Cat(shifted),
            "busy": self._registers.busy,
            **{signal.name: signal for signal in cells},
        }
        wire_network(m, plan_even_syndromes(shape, self._target), ports)
        return list(cells)

    def _give_solution(self, m: Module, starting: Value) -> None:
        shape = self._shape
        registers = self._registers
        difference = (shape.rounds - registers.slack)[: len(registers.slack)]
        if shape.is_binary:
            degree = wire(m, "degree", "The locator's degree, after the last round.", difference)
        else:
            doc = "Twice the locator's degree, after the last round."
            degree = wire(m, "twice_degree", doc, difference)[1:]
        fields = {
            "locator": Cat(registers.delta[cell] for cell in locator_cells(shape)),
            "evaluator": Cat(registers.delta[cell] for cell in evaluator_cells(shape)),
            "degree": degree[: shape.count_width],
            "degree_too_high": degree > shape.code.t,
            "extra_checks": registers.extra_checks,
        }
        m.d.comb += self.o.payload.eq(packed(solution_layout(shape), fields))
        if shape.extra_checks:
            with m.If(starting):
                m.d.sync += registers.extra_checks.eq(self.i.payload.extra_checks)
