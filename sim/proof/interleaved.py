"""For interleaved words, whose syndromes are too many to try together, but not one by one.

Nearly all the logic depends on one word's syndrome. Each such part is evaluated for every syndrome
of its word, and the parts that turn out equal or constant become one. What is left joins the flags
of the words, and is small enough for SAT.

A value is a pair `(mask, node)`, and a cone is the nodes that some values need (see `algebra.py`).
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from blockcoder.model.algebra.gf2 import ones
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value, constant
from blockcoder.sim.proof.exhaustion import truth_tables


def masks_of_words(syndrome: int, words: int) -> list[int]:
    """The variables of each word's syndrome. They lie side by side, one word after another."""
    variables = list(ones(syndrome))
    size = len(variables) // words
    starts = range(0, len(variables), size)
    return [sum(1 << variable for variable in variables[start : start + size]) for start in starts]


def _rebuilt(
    algebra: Algebra, values: Sequence[Value], stand_in: Callable[[Value], Value | None]
) -> list[Value]:
    """The values, with each outermost part replaced for which `stand_in` gives another."""

    @cache
    def rebuilt(value: Value) -> Value:
        replacement = stand_in(value)
        mask, index = value
        if replacement is not None:
            return replacement
        if mask and index:
            return algebra.xor((mask, 0), rebuilt((0, index)))
        kind, left, right, _ = algebra.nodes[index]
        if kind == "&":
            return algebra.both(rebuilt(left), rebuilt(right))
        if kind == "^":
            return algebra.xor(rebuilt((0, left)), rebuilt((0, right)))
        return value

    return [rebuilt(value) for value in values]


def _parts_of_each_word(
    algebra: Algebra, values: Sequence[Value], words: Sequence[int]
) -> dict[int, list[Value]]:
    """By the mask of a word's syndrome: the outermost parts that depend on nothing else."""
    parts: dict[int, list[Value]] = {word: [] for word in words}
    word_with = {variable: word for word in words for variable in ones(word)}

    def note(value: Value) -> Value | None:
        support = algebra.support(value)
        word = word_with.get(support.bit_length() - 1)
        if word is None or support & ~word:
            return None
        parts[word].append(value)
        return value

    _rebuilt(algebra, values, note)
    return parts


def merge_equal_parts(
    algebra: Algebra, values: Sequence[Value], words: Sequence[int], deadline: float
) -> tuple[list[Value], list[Value]]:
    """The values twice: with equal parts merged, and with a new variable for each such part.

    The first are the same functions as before. The second can be 1 wherever those are, and perhaps
    elsewhere. `words` has the mask of each word's syndrome. Raises `OutOfTime`.
    """
    merged: dict[Value, Value] = {}
    variables: dict[Value, Value] = {}
    for word, parts in _parts_of_each_word(algebra, values, words).items():
        tables = truth_tables(algebra, [ZERO, *parts], word, deadline)
        # For each table: the first part that has it, and its variable.
        known = {tables[0][0]: (ZERO, ZERO)}
        for part, (digest, is_inverted) in zip(parts, tables[1:], strict=True):
            sign = constant(is_inverted)
            if digest not in known:
                known[digest] = (algebra.xor(part, sign), algebra.variables(1)[0])
            merged[part], variables[part] = (algebra.xor(each, sign) for each in known[digest])

    def with_stand_ins(stand_ins: Mapping[Value, Value]) -> list[Value]:
        return _rebuilt(algebra, values, stand_ins.get)

    return with_stand_ins(merged), with_stand_ins(variables)
