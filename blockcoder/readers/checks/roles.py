"""Of the bits that equations name, which are the message and which are the check bits."""

import re
from collections import defaultdict
from functools import reduce
from operator import xor
from typing import NamedTuple

from blockcoder.model.limits import check_size
from blockcoder.readers.checks.statements import for_rtl, spans
from blockcoder.readers.checks.sums import UNNUMBERED, Bit, Sums
from blockcoder.readers.shared.results import quote, refusal_at
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

CHECK_NAME = re.compile(r"[bp]$|cb$|par|check|chk|ecc")


class Equation(NamedTuple):
    """The right side of one bit's equation."""

    line: int
    terms: list[Bit]
    constant: int

    @property
    def is_copy(self) -> bool:
        return len(self.terms) == 1 and not self.constant


Equations = dict[Bit, Equation]
# Each bit in terms of the message: bit 0 is the constant, and bit i + 1 stands for message bit i.
Values = dict[Bit, int]


def shown(bit: Bit) -> str:
    name, place = bit
    return quote(name if place == UNNUMBERED else f"{name}[{place}]")


def message_bits(equations: Equations, inputs: set[Bit], sums: Sums, k: int | None) -> list[Bit]:
    """Every message bit in order, with those that feed no check. `inputs` have no equation."""
    name, line = _message_name(equations, inputs)
    used = {place for _, place in inputs}
    declared = sums.ranges.get(name)
    top = max(declared or used)
    check_size(max(top, 1) + 1, max(top, 1))
    # The numbers in the message's range that belong to check bits.
    taken = {place for other, place in equations if other == name}
    written = {place for _, place in equations}
    share_numbers = sorted([*used, *(written - {0})]) == list(range(1, top + 1))
    if len(written) > 1 and share_numbers and k in (None, len(used)):
        taken = written  # numbered by their places in the codeword: p1 p2 d3 p4 d5 …
    # Where the checks count from 0 the message does too, unless check 0 is an overall parity.
    checks_from_zero = any(
        place == 0 and set(equation.terms) < inputs for (_, place), equation in equations.items()
    )
    if declared:
        lowest = min(declared)
    elif 0 in used | taken or name in sums.whole_vectors or (checks_from_zero and k != top):
        lowest = 0
    else:
        lowest = 1
    numbers = [place for place in range(lowest, top + 1) if place not in taken]
    if k and not declared:
        numbers += range(top + 1, top + 1 + k - len(numbers))
    if used - set(numbers) or taken & set(numbers) or k not in (None, len(numbers)):
        size = f"{option('k')} is {k}" if k else f"it is declared as {spans(numbers)}"
        cause = f"the equations use bits {spans(used)} of {quote(name)}, but {size}"
        raise refusal_at(line, f"{cause}. Correct one of them.")
    unused = set(numbers) - used
    if unused and not k and not declared:
        cause = f"no equation uses bits {spans(unused)} of {quote(name)}"
        raise refusal_at(line, f"{cause}. If that is meant, give the size with {option('k')}.")
    return [(name, place) for place in numbers]


def _message_name(equations: Equations, inputs: set[Bit]) -> tuple[str, int]:
    """The one name that all inputs have, and the line that first uses it."""
    lines: dict[str, list[int]] = defaultdict(list)
    for equation in equations.values():
        for name, _ in inputs.intersection(equation.terms):
            lines[name].append(equation.line)
    if not lines:
        raise Refusal("no equation uses a message bit. Write each as in p1 = d1 ^ d2 ^ d4.")
    name, *others = sorted(lines, key=lambda name: len(lines[name]), reverse=True)
    if others or (name, UNNUMBERED) in inputs:
        stray_name = others[0] if others else name
        stray = min(bit for bit in inputs if bit[0] == stray_name)
        raise refusal_at(
            lines[stray_name][0],
            f"{shown(stray)} has no equation, and is no numbered bit of the message, "
            f"{quote(name)}. Give all message bits one name, and keep only the encoder. "
            f"{for_rtl()}",
        )
    return name, lines[name][0]


def check_bits(equations: Equations, values: Values, k: int) -> tuple[list[Bit], list[list[Bit]]]:
    """The bits that the equations end in, and each other vector that only gathers bits."""
    vectors: dict[str, list[Bit]] = defaultdict(list)
    for bit in sorted(equations):
        vectors[bit[0]].append(bit)
    copies = {name for name, bits in vectors.items() if all(equations[b].is_copy for b in bits)}
    read = set()  # the names that another vector uses
    summed = set()  # the bits that another vector adds up
    for (name, _), equation in equations.items():
        terms = [term for term in equation.terms if term[0] != name]
        read |= {term_name for term_name, _ in terms}
        if name not in copies:
            summed.update(terms)
    inner = copies | {name for name, _ in summed}
    ends = [bits for name, bits in vectors.items() if name not in inner]
    gathers = [bits for name, bits in vectors.items() if name in copies and name not in read]
    outputs = [bits for bits in gathers if _sums_among(bits, values)]
    checks = max(ends or gathers or vectors.values(), key=len)
    if len(outputs) == 1 and _sums_among(outputs[0], values) != _sums_among(checks, values):
        checks = outputs[0]
    # An overall parity with a name of its own comes after the bits that it covers.
    for name, bits in vectors.items():
        for end in ends[:2]:
            is_pair = len(bits) > 1 and len(end) == 1 and name not in copies
            if is_pair and checks in (bits, end) and _has_fixed_parity(bits + end, values, k):
                checks = bits + end
    results = {values[bit] for bit in checks}
    is_named = len(checks) > 2 and CHECK_NAME.match(checks[0][0])
    chosen = set(checks)
    for bit, equation in equations.items():
        name, place = bit
        may_be_check = place != UNNUMBERED and (CHECK_NAME.match(name) or len(checks) == 1)
        is_step = bit in summed and (is_named or not may_be_check)
        is_passed_on = name in copies or (name in read and values[bit] in results)
        if not (bit in chosen or is_step or is_passed_on):
            raise refusal_at(
                equation.line,
                f"it is unclear whether {shown(bit)} is a check bit beside {shown(checks[0])}. "
                "Give all check bits one name and a number each, and keep only the encoder. "
                f"{for_rtl()}",
            )
    return checks, [bits for bits in gathers if bits != checks]


def _sums_among(bits: list[Bit], values: Values) -> set[int]:
    """The values of those bits that are no plain copy of a message bit."""
    return {values[bit] for bit in bits if values[bit].bit_count() > 1}


def _has_fixed_parity(bits: list[Bit], values: Values, k: int) -> bool:
    """Whether these bits and the whole message add up to a constant."""
    whole_message = ((1 << k) - 1) << 1
    return reduce(xor, (values[bit] for bit in bits), whole_message) in (0, 1)
