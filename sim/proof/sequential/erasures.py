"""A list of marks on symbolic words, and what a small code must make of any marks."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy

from blockcoder.hdl.cores.sequential.erasures import Entry
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.code import Code
from blockcoder.sim.proof.induction.bits import NO, Word, pick, some
from blockcoder.sim.proof.sequential.field import scaled
from blockcoder.sim.proof.sequential.state import State
from blockcoder.sim.proof.sequential.strengths import listed_power


class Listed(NamedTuple):
    """The values in an entry of a list."""

    marks: Word
    location: Word


def read_list(state: State, entries: Sequence[Entry]) -> list[Listed]:
    return [Listed(*map(state.word, entry)) for entry in entries]


def as_field(entries: Sequence[Listed]) -> Word:
    return [bit for entry in entries for word in entry for bit in word]


def from_field(shape: Shape, field: Word) -> list[Listed]:
    marks = shape.marks_an_entry
    size = marks + shape.m
    words = [field[start : start + size] for start in range(0, len(field), size)]
    return [Listed(word[:marks], word[marks:]) for word in words]


def lowest_location(shape: Shape, entry: Listed) -> Word:
    """That of the entry's first marked place, or else of its last place, which the entry holds."""
    location = entry.location
    for distance, mark in enumerate(reversed(entry.marks[:-1]), 1):
        own = scaled(shape.zeros.field, entry.location, listed_power(shape, distance))
        location = pick(mark, own, location)
    return location


def without_lowest(state: State, registers: Sequence[Entry]) -> list[Listed]:
    """A solver's list less one mark. An entry that is then empty leaves it."""
    if len(registers[0].marks) == 1:
        # Then entry 0 always leaves, and has no registers.
        later = read_list(state, registers[1:])
        return [*later, Listed([NO], later[-1].location)]
    entries = read_list(state, registers)
    head = entries[0]
    others = [mark & some(head.marks[:place]) for place, mark in enumerate(head.marks)]
    stays = some(others)
    kept = [Listed(others, head.location), *entries[1:]]
    moved = [*entries[1:], Listed([NO] * len(others), entries[-1].location)]
    return [
        Listed(pick(stays, own.marks, other.marks), pick(stays, own.location, other.location))
        for own, other in zip(kept, moved, strict=True)
    ]


def error_table(code: Code) -> Any:
    """At marks · 2^r + syndrome: bit n is set if the word is correctable, and below is its error.

    It lists every error within the bound, by the columns of H. Bit i of `marks` is for the symbol
    that is i-th lowest in a word.
    """
    size = code.symbol_bits
    symbols, checks = code.n // size, code.r // size
    columns = code.wiring.error_syndromes
    table = numpy.zeros((1 << symbols, 1 << code.r), numpy.int64)
    for marks, row in enumerate(table):
        marked = list(ones(marks))
        if len(marked) > checks:
            continue
        unmarked = [symbol for symbol in range(symbols) if symbol not in marked]
        for wrong in combinations(unmarked, min(code.t, (checks - len(marked)) // 2)):
            syndromes, errors = numpy.array([0]), numpy.array([1 << code.n])
            for symbol in (*marked, *wrong):
                for bit in range(symbol * size, (symbol + 1) * size):
                    syndromes = numpy.concatenate([syndromes, syndromes ^ columns[bit]])
                    errors = numpy.concatenate([errors, errors | (1 << bit)])
            row[syndromes] = errors
    return table.ravel()
