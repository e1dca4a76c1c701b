"""What the control around the solver must do: each word of a frame passes once, in its order."""

from blockcoder.hdl.cores.sequential.registers import Pause
from blockcoder.sim.proof.induction.bits import NO, Bit, Word, count, number, same, some
from blockcoder.sim.proof.sequential.rule import WORDS, Rule
from blockcoder.sim.proof.sequential.solver_rules import words_in_solver


def pause_rule(rule: Rule, name: str, pause: Pause, starts: Bit) -> None:
    if pause.clocks:
        pausing = rule.bit(pause.pausing)
        rule.becomes(name, pause.pausing, starts | (pausing & ~rule.is_at_last(pause.count)))
        rule.invariant(name, some(rule.place(pause.count)).implies(pausing))


def aligner_holds(rule: Rule) -> Bit:
    aligner = rule.decoder.aligner
    return rule.bit(aligner.busy) | rule.bit(aligner.aligned) if aligner else NO


def _is_word_after(rule: Rule, words: Word, most: int, word: int) -> Bit:
    """Whether so many words after the one that the collector takes next, comes this one."""
    collector = rule.decoder.collector
    if collector is None:
        return ~NO
    return some(
        same(words, number(later))
        & same(rule.place(collector.word), number((word - later) % rule.shape.depth))
        for later in range(most + 1)
    )


def last_words_in_solvers(rule: Rule) -> list[Bit]:
    """For each solver: whether it holds the last word of a frame."""
    turns = rule.decoder.turns
    solvers = rule.shape.solvers
    result = []
    for solver, holds in enumerate(words_in_solver(rule)):
        is_last = []
        for giver in range(solvers):
            ahead = number((solver - giver) % solvers)
            gives = rule.is_at(turns.giver, giver) if turns else ~NO
            is_last.append(gives & _is_word_after(rule, ahead, solvers, rule.shape.depth - 1))
        result.append(holds & some(is_last))
    return result


def last_word_in_aligner(rule: Rule) -> Bit:
    ahead = count(words_in_solver(rule))
    is_last = _is_word_after(rule, ahead, rule.shape.solvers, rule.shape.depth - 1)
    return aligner_holds(rule) & is_last


def aligner_rule(rule: Rule) -> None:
    aligner = rule.decoder.aligner
    if aligner is None:
        return
    busy, aligned = rule.bit(aligner.busy), rule.bit(aligner.aligned)
    done = busy & rule.is_at_last(aligner.row)
    rule.becomes(WORDS, aligner.busy, rule.word_given | (busy & ~done))
    rule.becomes(WORDS, aligner.aligned, done | (aligned & ~rule.handing_over))
    rule.invariant(WORDS, ~(busy & aligned), some(rule.place(aligner.row)).implies(busy))


def splitter_rule(rule: Rule) -> None:
    splitter = rule.decoder.splitter
    if splitter is None:
        return
    holding = rule.bit(splitter.holding)
    word = rule.place(splitter.word)
    rule.becomes(WORDS, splitter.holding, rule.intake_gives | (holding & ~rule.splitter_empties))
    pause_rule(rule, WORDS, splitter.pause, rule.word_given)
    rule.invariant(WORDS, some(word).implies(holding))
    # The collector's count follows the splitter's by the words that are on their way.
    between = [*words_in_solver(rule), aligner_holds(rule)]
    for place in range(rule.shape.depth):
        is_in_step = _is_word_after(rule, count(between), len(between), place)
        rule.invariant(WORDS, same(word, number(place)).implies(is_in_step))
