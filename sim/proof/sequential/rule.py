"""What the rules of the induction share: the promises' names, and a ghost for each counter.

Each invariant is itself a promise, so a register that goes wrong is reported at once.
"""

from typing import NamedTuple

from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    every,
    number,
    pick,
    same,
    stepped,
)
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.sequential.decoder import Decoder, Register
from blockcoder.sim.proof.sequential.flow import Flow

INTAKE = "the solver gets the syndromes of each whole word once"
INTAKE_WITHOUT_SOLVER = "the search gets the syndrome of each whole word once"
WORDS = "each word of a frame passes the stages around the solver once, in order"
SOLVER = "the solver does all its rounds, and hands each solution on"
SEARCH = "each beat of a word is searched once, in order"
BUFFER = "the buffer is never read when empty, nor written when full"
NO_OVERFLOW = "the buffer is never written when full, if it is never read when empty"
INPUT = "the input waits only for a stage that is at work"
MESSAGE = "each beat of a message leaves once, in order, and the last is marked"
FLAGS = "the flags and the count are those of the word, on its last beat alone"
RESET = "no beat enters during a reset"


class Stage(NamedTuple):
    """A stage from the search on. `place` is that of its beat, or else of the next to come."""

    valid: Bit
    place: Word


def at_most(limit: int, word: Word) -> Word:
    return pick(below(word, number(limit)), word, number(limit))


def only_if(condition: Bit, word: Word) -> Word:
    return pick(condition, word, [])


def counted(place: Word, steps: Bit, length: int) -> Word:
    """The place of a counter on the next clock."""
    wraps = steps & same(place, number(length - 1))
    return only_if(~wraps, stepped(place, steps, NO))


class Rule(Flow):
    """One clock of the induction."""

    def __init__(self, decoder: Decoder, now: Clock) -> None:
        super().__init__(decoder, now.machine)
        self.now = now
        self.shape = decoder.shape

    def promise(self, name: str, holds: Bit) -> None:
        if self.shape.code.burst and name in (INTAKE, WORDS):
            name = INTAKE_WITHOUT_SOLVER
        self.now.promises[name] = self.now.promises.get(name, YES) & holds

    def invariant(self, name: str, *bits: Bit) -> None:
        self.now.fact(name, every(bits))
        self.promise(name, every(bits))

    def becomes(self, name: str, register: Register, wanted: Bit) -> None:
        self.promise(name, same(self.next_word(register), [wanted]))

    def advances_to(self, name: str, register: Register, wanted: Bit) -> None:
        """That the register takes this value when the stages move, and else keeps its own."""
        (following,) = pick(self.advancing, [wanted], self.word(register))
        self.becomes(name, register, following)

    def counters(self, counts: list[Count]) -> None:
        """Puts a ghost in the place of each of these counters."""
        for own in counts:
            self.set_place(own, self.now.ghost(self.decoder.name(own), own.length.bit_length()))
            if own.binary:
                # The length of a frame is read from the state of such a counter.
                state = self.decoder.counter(self.decoder.name(own)).state
                self.feed(state, self.place(own)[: len(state)])
            self.now.fact("the counters are in range", below(self.place(own), number(own.length)))
        for own, steps, restarts in self.counter_steps():
            if any(own is wanted for wanted in counts):
                following = only_if(~restarts, counted(self.place(own), steps, own.length))
                self.now.set(self.decoder.name(own), following, resets=True)
