"""What the lists of marks must do on any clock, on their way from the input to the solver.

An entry is added only if it has a mark, and a list is emptied as a whole. So the empty entries of a
list are its last, and the rounds of the erasures come before all others.
"""

from collections.abc import Iterator
from math import gcd

from blockcoder.sim.proof.induction.bits import NO, YES, Word, pick, some
from blockcoder.sim.proof.sequential import payloads
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.erasures import Listed, read_list
from blockcoder.sim.proof.sequential.field import scaled
from blockcoder.sim.proof.sequential.intake_steps import cut_to, cut_to_keep
from blockcoder.sim.proof.sequential.state import constant
from blockcoder.sim.proof.sequential.strengths import listed_power


def _lane_marks(step: Step) -> Word:
    """The marks on the input that are within the word, that of lane 0 lowest."""
    shape = step.decoder.shape
    marks = step.in_order(step.port("in_erased"))
    if shape.has_many_lengths:
        marks = cut_to_keep(shape.body_symbols, marks, step.keep_on_input, step.last_on_input)
    else:
        marks = cut_to(shape.body_symbols, marks, step.place(step.decoder.intake.place))
    return marks[::-1]


def list_steps(decoder: Decoder) -> Iterator[Equation]:
    """Let lane 0 hold the symbol in place p of word w.

    Then `first_word` tells w, and an entry for this beat covers the places from p on.
    """
    shape, lists = decoder.shape, decoder.lists
    zeros = shape.zeros
    step = Step(decoder)
    reset = Step(decoder, in_reset=True)
    step.vary_flags(decoder.intake.place)
    words = range(0, shape.depth, gcd(shape.lanes, shape.depth))
    first_word = step.one_hot(lists.first_word) if len(words) > 1 else [YES]
    is_first = dict(zip(words, first_word, strict=True))

    location = step.word(lists.location)
    later: Word = []
    for word in words:
        factor = listed_power(shape, -((word + shape.lanes) // shape.depth))
        later = pick(is_first[word], scaled(zeros.field, location, factor), later)
    last_place = shape.marks_an_entry - 1
    steps = [
        (lists.location, constant(listed_power(shape, shape.centre - last_place), shape.m), later)
    ]
    if len(words) > 1:
        turned = [is_first[(word - shape.lanes) % shape.depth] for word in words]
        steps.append((lists.first_word, [YES], turned))
    for register, first, following in steps:
        moved = pick(step.last_on_input, first, following)
        yield step.becomes(register, pick(step.receiving, moved, step.word(register)), by_sat)
        yield reset.becomes(register, first)

    marks = [[NO] * shape.marks_an_entry for _ in range(shape.depth)]
    for lane, mark in enumerate(_lane_marks(step)):
        for word_of_lane_0 in words:
            place, word = divmod(word_of_lane_0 + lane, shape.depth)
            marks[word][place] |= mark & is_first[word_of_lane_0]
    for entries, own_marks in zip(lists.lists, marks, strict=True):
        is_added = step.receiving & some(own_marks)
        old = [
            Listed(pick(step.intake_gives, [], entry.marks), entry.location)
            for entry in read_list(step, entries)
        ]
        new = [Listed(own_marks, location), *old[:-1]]
        # The locations of a list that leaves may move too, since its entries are then empty.
        moves = is_added | step.intake_gives
        for entry, if_added, own in zip(entries, new, old, strict=True):
            yield step.becomes(entry.marks, pick(is_added, if_added.marks, own.marks), by_sat)
            yield step.becomes(entry.location, pick(moves, if_added.location, own.location), by_sat)
            yield reset.becomes(entry.marks, [NO])


def splitter_steps(decoder: Decoder) -> Iterator[Equation]:
    """It takes the lists of all words, and the next moves up with each word that leaves."""
    assert decoder.splitter
    step = Step(decoder)
    registers = decoder.splitter.erasures
    old = [step.word(register) for register in registers]
    entering = payloads.from_intake(step, "erasures")
    for register, first, own, later in zip(
        registers, entering, old, [*old[1:], old[-1]], strict=True
    ):
        moved = pick(step.word_given, later, own)
        yield step.becomes(register, pick(step.intake_gives, first, moved), by_sat)
