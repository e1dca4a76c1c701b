"""What the control of the solvers must do: each word gets all its rounds, and keeps its turn."""

from blockcoder.sim.proof.induction.bits import YES, Word, count, same, some
from blockcoder.sim.proof.sequential.rule import SOLVER, Rule


def words_in_solver(rule: Rule) -> Word:
    """A bit for each solver: whether it holds a word."""
    return [~rule.bit(solver.idle) for solver in rule.decoder.solvers]


def solver_rule(rule: Rule) -> None:
    turns = rule.decoder.turns
    for number, solver in enumerate(rule.decoder.solvers):
        idle, busy, solved = map(rule.bit, (solver.idle, solver.busy, solver.solved))
        starts, taken = rule.handing_over, rule.solution_taken
        if turns:
            starts &= rule.is_at(turns.taker, number)
            taken &= rule.is_at(turns.giver, number)
        done = rule.round_ends(solver) & rule.is_at_last(solver.round)
        rule.becomes(SOLVER, solver.idle, taken | (idle & ~starts))
        rule.becomes(SOLVER, solver.busy, starts | (busy & ~done))
        rule.becomes(SOLVER, solver.solved, done | (solved & ~taken))
        counters = (solver.digit, solver.shift, solver.round)
        has_begun = some(bit for own in counters for bit in rule.place(own))
        rule.invariant(SOLVER, same(count([idle, busy, solved]), [YES]), has_begun.implies(busy))
    if not turns:
        return

    # The solvers that hold words are those from the giver round to the one before the taker.
    holds = words_in_solver(rule)
    for number in range(len(holds)):
        gives, takes = rule.is_at(turns.giver, number), rule.is_at(turns.taker, number)
        rule.invariant(
            SOLVER,
            same([holds[number] ^ holds[number - 1]], [gives ^ takes]),
            (gives & ~takes).implies(holds[number]),
        )
