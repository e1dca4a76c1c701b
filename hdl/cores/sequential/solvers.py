"""Several solvers that take words in turn, where one alone is too slow for the line."""

from typing import Any

from amaranth.hdl import Module, Mux, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.sequential.registers import SOLVER, Count
from blockcoder.hdl.cores.sequential.solver import Solver, SolverStage
from blockcoder.hdl.cores.sequential.solver_explanations import explain_solvers
from blockcoder.hdl.cores.signals import documented, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape


class TurnRegisters:
    def __init__(self, shape: Shape) -> None:
        self.taker = Count("taker", shape.solvers, "The solver that takes the next word.")
        self.giver = Count("giver", shape.solvers, "The solver that gives the next solution.")
        doc = "The clocks since a word was taken. It rests at 0, where the next word may come."
        self.spacing = Count("spacing", shape.solver_interval, doc)


def _whose_turn(turn: Counter, values: list[Value]) -> Value:
    """Of one value for each solver, that of the solver which the counter is at."""
    chosen = values[-1]
    for number, value in enumerate(values[:-1]):
        chosen = Mux(turn.at(number), value, chosen)
    return chosen


class Solvers(SolverStage):
    """Takes a word at most every `solver_interval` clocks, and gives the solutions in order."""

    def __init__(self, shape: Shape, target: Target) -> None:
        super().__init__(shape, target)
        self.explanation = explain_solvers(shape)
        self._registers = TurnRegisters(shape)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        registers = self._registers
        taking = named_wire(m, "taking", "A word enters now.", self.i.valid & self.i.ready)
        giving = named_wire(m, "giving", "A solution leaves now.", self.o.valid & self.o.ready)
        taker = registers.taker.build(m, taking)
        giver = registers.giver.build(m, giving)
        spacing_steps = documented(1, "spacing_steps", "A word enters now, or has just entered.")
        is_due = registers.spacing.build(m, spacing_steps).at(0)
        m.d.comb += spacing_steps.eq(taking | ~is_due)

        solvers = [Solver(self._shape, self._target) for _ in range(self._shape.solvers)]
        for number, solver in enumerate(solvers):
            m.submodules[f"{SOLVER}{number}"] = solver
            m.d.comb += [
                solver.i.payload.eq(self.i.payload),
                solver.i.valid.eq(self.i.valid & is_due & taker.at(number)),
                solver.o.ready.eq(self.o.ready & giver.at(number)),
            ]
        solutions = [solver.o.payload.as_value() for solver in solvers]
        m.d.comb += [
            self.i.ready.eq(is_due & _whose_turn(taker, [solver.i.ready for solver in solvers])),
            self.o.valid.eq(_whose_turn(giver, [solver.o.valid for solver in solvers])),
            self.o.payload.eq(_whose_turn(giver, solutions)),
        ]
        return m


def solver_stage(shape: Shape, target: Target) -> SolverStage:
    return Solver(shape, target) if shape.solvers == 1 else Solvers(shape, target)
