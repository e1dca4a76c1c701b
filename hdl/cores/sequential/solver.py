"""The second stage: the error locator, by Berlekamp and Massey's algorithm without division.

`explain_solver` has the recurrences, and the layout of the shift registers delta and theta.
"""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import document_stream
from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.multiplier import DigitMultiplier, Multiplier
from blockcoder.hdl.cores.sequential.payloads import packed, solution_layout, syndromes_layout
from blockcoder.hdl.cores.sequential.solver_explanations import explain_solver
from blockcoder.hdl.cores.sequential.solver_registers import SolverRegisters
from blockcoder.hdl.cores.sequential.strengths import (
    cut_to_strength,
    needed_rounds,
    skips_first_rounds,
    skips_last_rounds,
)
from blockcoder.hdl.cores.signals import documented, name_constants, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.solver import (
    factor_masks,
    plan_even_syndromes,
    plan_factor,
)
from blockcoder.model.algebra.gf2 import row_masks


class SolverStage(wiring.Component):
    """Takes the syndromes of a word on `i`, and gives its locator and evaluator on `o`."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        super().__init__(
            {
                "i": In(stream.Signature(syndromes_layout(shape))),
                "o": Out(stream.Signature(solution_layout(shape))),
            }
        )
        document_stream(self.i, "the syndromes of a word", "solver")
        document_stream(self.o, "the solution for a word", "search")


class Solver(SolverStage):
    """Solves one word at a time."""

    def __init__(self, shape: Shape, target: Target) -> None:
        super().__init__(shape, target)
        self.explanation = explain_solver(shape, target)
        self._registers = SolverRegisters(shape, target)
        self._erasures = self._registers.erasures
        self._grows = documented(1, "grows", "This round raises the locator's degree.")
        doc = "delta and theta change now: they shift if the solver is busy, and else are loaded."
        self._cells_change = documented(1, "cells_change", doc)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = self._registers
        idle, busy, solved = registers.idle, registers.busy, registers.solved

        # A counter of several digits rests at its first while the solver is not busy.
        digit = registers.digit.build(m, busy)
        doc = "delta and theta move down a row now."
        shifting = named_wire(m, "shifting", doc, digit.last if shape.folding.digits > 1 else busy)
        shift = registers.shift.build(m, shifting)
        doc = "This is a round's last clock."
        round_ends = named_wire(m, "round_ends", doc, shifting & shift.last)
        rounds = registers.round.build(m, round_ends)
        done = named_wire(m, "done", "The last round ends now.", round_ends & rounds.last)
        m.d.sync += [
            idle.eq((solved & self.o.ready) | (idle & ~self.i.valid)),
            busy.eq((idle & self.i.valid) | (busy & ~done)),
            solved.eq(done | (solved & ~self.o.ready)),
        ]
        grows = registers.discrepancy[: self._element_bits].any() & ~registers.slack[-1]
        if self._erasures:
            grows &= ~self._erasures.erasing
        m.d.comb += [
            self.i.ready.eq(idle),
            self.o.valid.eq(solved),
            self._cells_change.eq(idle | shifting),
            self._grows.eq(grows),
        ]

        results = self._multiply_row(m, digit)
        next_delta = self._move_delta(m, results, shifting, shift)
        if shape.is_binary:
            self._move_binary_theta(m, shift)
        else:
            self._move_symbol_theta(m, next_delta, shift, rounds)
        next_factor = next_delta[0]
        is_erasure = None
        if self._erasures:
            entering = self.i.payload.erasures
            is_erasure, location = self._erasures.follow(m, entering, idle, busy, round_ends)
            doc = "What theta is multiplied by in the next round."
            next_factor = named_wire(m, "next_factor", doc, Mux(is_erasure, location, next_factor))
        self._update_factors(m, next_factor, round_ends)
        if shape.t_choices:
            self._skip_rounds(m, rounds, round_ends, is_erasure)
        self._update_slack(m, round_ends)
        self._give_solution(m)
        return m

    @property
    def _element_bits(self) -> int:
        """The low bits of gamma's and the discrepancy's registers that hold the element itself."""
        return self._shape.digit_bits * self._shape.folding.digits

    def _operands(self) -> list[tuple[Value, Value]]:
        """delta[i+1] and theta[i], for each cell i of the lowest row."""
        folding = self._shape.folding
        registers = self._registers
        above_row = registers.above_row if folding.rows > 1 else Const(0, self._shape.m)
        cells_above = [*registers.delta[1 : folding.multipliers], above_row]
        return list(zip(cells_above, registers.theta, strict=False))

    def _multiply_row(self, m: Module, digit: Counter) -> list[Value]:
        """Sends the lowest row to the multipliers, and returns their results."""
        shape = self._shape
        factors = (self._registers.gamma, self._registers.discrepancy)
        shared: dict[str, Value]
        if shape.folding.digits > 1:
            shared = {f"{factor.name}_digit": factor[-shape.digit_bits :] for factor in factors}
            shared["first_digit"] = digit.at(0)
        else:
            shared = {factor.name: factor for factor in factors}
        kind = DigitMultiplier if shape.folding.digits > 1 else Multiplier
        results = []
        for cell, (delta, theta) in enumerate(self._operands()):
            m.submodules[f"multiplier{cell}"] = multiplier = kind(shape, self._target)
            for port, value in {"delta": delta, "theta": theta, **shared}.items():
                m.d.comb += getattr(multiplier, port).eq(value)
            results.append(multiplier.result)
        return results

    def _first_cells(self, lowest: Sequence[Value], one_at: int) -> list[Value]:
        """The cells of delta or theta at the start: `lowest`, a single 1, and else zeros."""
        shape = self._shape
        cells: list[Value] = [Const(0, shape.m)] * shape.folding.cells
        cells[: len(lowest)] = lowest
        cells[one_at] = Const(1, shape.m)
        return cells

    def _first_delta(self) -> list[Value]:
        shape = self._shape
        constant_term = shape.rounds if shape.is_binary else shape.cells - 1
        syndromes = list(self.i.payload.syndromes)
        if shape.reverses_syndromes:
            syndromes.reverse()
        return self._first_cells(syndromes, one_at=constant_term)

    def _shifted_or(self, shifted: Sequence[Value], first: Sequence[Value]) -> list[Value]:
        """For each cell, what shifts into it while the solver is busy, and else its first value.

        The data path reads `busy` wherever it can, which leaves `idle` quick for the handshake.
        """
        return [Mux(self._registers.busy, *pair) for pair in zip(shifted, first, strict=True)]

    def _move_delta(
        self, m: Module, results: Sequence[Value], shifting: Value, shift: Counter
    ) -> list[Value]:
        """Loads delta, and moves it down a row on each shift. Returns each cell's next value."""
        folding = self._shape.folding
        registers = self._registers
        row = folding.multipliers
        shifted, first = [*registers.delta[row:], *results], self._first_delta()
        if registers.waiting:
            shifted, first = self._let_syndromes_wait(m, shifted, first)
        following = self._shifted_or(shifted, first)
        for cell in range(min(row + 1, folding.cells)):
            doc = f"What delta{cell} takes when the cells change."
            following[cell] = named_wire(m, f"delta{cell}_next", doc, following[cell])
        top_row_changes = self._cells_change
        if folding.digits > 1:
            m.d.sync += registers.finishing.eq(shifting)
            doc = "The top row of delta is loaded now, or takes its results, a clock after a shift."
            top_row_changes = named_wire(
                m, "top_row_changes", doc, registers.idle | registers.finishing
            )
        updates = [cell.eq(value) for cell, value in zip(registers.delta, following, strict=True)]
        with m.If(self._cells_change):
            m.d.sync += updates[:-row]
        with m.If(top_row_changes):
            m.d.sync += updates[-row:]
        if folding.rows > 1:
            doc = "The next shift brings the highest cells to the multipliers."
            before_last = named_wire(
                m, "before_last", doc, registers.busy & shift.at(folding.rows - 2)
            )
            with m.If(self._cells_change):
                m.d.sync += registers.above_row.eq(Mux(before_last, 0, following[row]))
        return following

    def _let_syndromes_wait(
        self, m: Module, shifted: Sequence[Value], first: Sequence[Value]
    ) -> tuple[list[Value], list[Value]]:
        """The waiting cells start as zeros, and their syndromes are added as they enter row 1."""
        registers = self._registers
        row = self._shape.folding.multipliers
        shifted, first = list(shifted), list(first)
        with m.If(self._cells_change):
            m.d.sync += registers.joining.eq(Mux(registers.busy, registers.joining << 1, 1))
        for cell, waiting in registers.waiting.items():
            with m.If(~registers.busy):
                m.d.sync += waiting.eq(first[cell])
            first[cell] = Const(0, len(waiting))
            own_row, column = divmod(cell, row)
            shifted[row + column] ^= Mux(registers.joining[own_row - 2], waiting, 0)
        return shifted, first

    def _new_theta_row(self) -> list[Value]:
        takes_delta: Value = self._grows
        if self._shape.reverses_syndromes:
            takes_delta |= self._registers.skipping
        return [Mux(takes_delta, delta, theta) for delta, theta in self._operands()]

    def _set_theta(self, m: Module, following: Sequence[Value]) -> None:
        with m.If(self._cells_change):
            for cell, value in zip(self._registers.theta, following, strict=True):
                m.d.sync += cell.eq(value)

    def _move_symbol_theta(
        self, m: Module, next_delta: Sequence[Value], shift: Counter, rounds: Counter
    ) -> None:
        """theta starts as a copy of delta. Each row is copied only as it becomes the lowest."""
        folding = self._shape.folding
        following = [*self._registers.theta[folding.multipliers :], *self._new_theta_row()]
        if self._erasures:
            doc = "The row that comes down next is in a round in which theta equals delta."
            erasing = self._erasures.erasing
            if folding.rows == 1:
                is_copied = ~self._registers.busy | erasing
            else:
                is_copied = Mux(shift.last, erasing, self._erasures.theta_is_delta)
        elif folding.rows == 1:
            self._set_theta(m, self._shifted_or(following, self._first_delta()))
            return
        else:
            doc = "The row that comes down next is in the first round, where theta equals delta."
            is_copied = rounds.at(0) & ~shift.last
        copying = named_wire(m, "copying", doc, is_copied)
        for cell in range(folding.multipliers):
            following[cell] = Mux(copying, next_delta[cell], following[cell])
        self._set_theta(m, following)

    def _move_binary_theta(self, m: Module, shift: Counter) -> None:
        """theta starts with the even syndromes, which make way for the locator one by one."""
        shape = self._shape
        registers = self._registers
        row = shape.folding.multipliers
        even_cells = shape.rounds - 1
        new_row = self._new_theta_row()
        if even_cells:
            marks = registers.marks
            new_row = [Mux(marks[cell], 0, value) for cell, value in enumerate(new_row)]
            above_row = marks[row] & ~shift.last if shape.folding.rows > 1 else Const(0, 1)
            shifted_marks = Cat(marks[row:], marks[1:row], above_row)
            with m.If(self._cells_change):
                m.d.sync += marks.eq(Mux(registers.busy, shifted_marks, 1 << (even_cells - 1)))
        shifted = [*registers.theta[row:], *new_row]
        following = self._shifted_or(shifted, self._first_cells([], one_at=shape.cells - 1))
        if even_cells:
            following[:even_cells] = self._even_syndromes_or(m, shifted[:even_cells])
        self._set_theta(m, following)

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

    def _update_factors(self, m: Module, next_lowest: Value, round_ends: Value) -> None:
        """Keeps gamma and the discrepancy. If they have digits, they go round in each shift."""
        shape = self._shape
        registers = self._registers
        gamma, discrepancy = registers.gamma, registers.discrepancy
        doc = "The discrepancy of the next round, in the form that its register has."
        following = documented(len(discrepancy), "discrepancy_next", doc)
        ports = {"element": next_lowest, "factor": following}
        wire_network(m, plan_factor(shape, self._target), ports)
        one = row_masks(factor_masks(shape), shape.m)[0]
        name_constants(gamma, {"GAMMA_ONE": one})
        has_digits = shape.folding.digits > 1
        rotated_discrepancy = discrepancy.rotate_left(shape.digit_bits)

        with m.If(~registers.busy | round_ends):
            m.d.sync += discrepancy.eq(following)
        if has_digits:
            with m.Else():
                m.d.sync += discrepancy.eq(rotated_discrepancy)
        with m.If(~registers.busy):
            m.d.sync += gamma.eq(one)
        with m.Elif(round_ends & self._grows):
            m.d.sync += gamma.eq(rotated_discrepancy if has_digits else discrepancy)
        if has_digits:
            with m.Else():
                m.d.sync += gamma.eq(gamma.rotate_left(shape.digit_bits))

    def _skip_rounds(
        self, m: Module, rounds: Counter, round_ends: Value, is_erasure: Value | None
    ) -> None:
        """A skipped round takes its time, but its discrepancy is 0. Any erasures come first."""
        shape = self._shape
        registers = self._registers
        skipping = registers.skipping
        if shape.is_binary:
            skips = skips_last_rounds(m, shape, registers, rounds)
        else:
            skips = skips_first_rounds(m, shape, registers, self.i.payload.lesser_t, round_ends)
        if is_erasure is not None:
            skips &= ~is_erasure
        skips = named_wire(m, "skips_next", "The round that starts next is skipped.", skips)
        with m.If(~registers.busy | round_ends):
            m.d.sync += skipping.eq(skips)
            with m.If(skips):
                m.d.sync += registers.discrepancy.eq(0)

    def _update_slack(self, m: Module, round_ends: Value) -> None:
        slack = self._registers.slack
        if_grown = ~slack + 1 if self._shape.is_binary else ~slack
        if self._shape.t_choices:
            round_ends = round_ends & ~self._registers.skipping
        with m.If(self._registers.idle):
            m.d.sync += slack.eq(0)
        with m.Elif(round_ends & ~self._erasures.erasing if self._erasures else round_ends):
            m.d.sync += slack.eq(Mux(self._grows, if_grown, slack + 1))

    def _give_solution(self, m: Module) -> None:
        shape = self._shape
        registers = self._registers
        rounds: Value | int = shape.rounds
        locator: list[Value] = [registers.delta[cell] for cell in shape.locator_cells]
        if shape.t_choices:
            rounds = needed_rounds(m, shape, registers.passed["lesser_t"])
            locator = cut_to_strength(shape, registers.passed["lesser_t"], locator)
        if self._erasures:
            rounds = rounds + self._erasures.count
        difference = (rounds - registers.slack)[: len(registers.slack)]
        if shape.is_binary:
            doc = "The locator's degree, after the last round."
            degree = named_wire(m, "degree", doc, difference)
        else:
            doc = "Twice the locator's degree, after the last round."
            degree = named_wire(m, "twice_degree", doc, difference)[1:]
        # After just the rounds of 2t roots, the slack is negative if the degree is more than t.
        too_high = degree > shape.code.t if shape.has_spare_rounds else registers.slack[-1]
        if self._erasures:
            too_high = self._erasures.is_beyond_reach(registers.slack)
        if self._erasures and shape.t_choices:
            # More than 2t marks have taken rounds that were to be skipped.
            too_high |= registers.skips_left.any()
        layout = solution_layout(shape)
        fields = {
            "locator": Cat(locator),
            "evaluator": Cat(registers.delta[cell] for cell in shape.evaluator_cells),
            "degree": degree[: layout["degree"].width],
            "degree_too_high": too_high,
            **registers.passed,
        }
        m.d.comb += self.o.payload.eq(packed(layout, fields))
        with m.If(registers.idle):
            for name, register in registers.passed.items():
                m.d.sync += register.eq(self.i.payload[name])
