"""Planting one fault in an emitted Verilog file.

A fault is a small edit of the text. So every name stays as it was, and a person can read the fault.
"""

import re
from collections.abc import Callable, Iterator
from itertools import cycle
from random import Random
from typing import NamedTuple

# One fault in this many is rare: it shows only while a register holds one value.
RARE_EVERY = 5
# The bits of that register that are compared: at least and at most.
NARROWEST_TRIGGER, WIDEST_TRIGGER = 8, 16
WRONG_OPERATORS = {
    "&": "|",
    "|": "&",
    "^": "|",
    "+": "-",
    "-": "+",
    "==": "!=",
    "!=": "==",
    "<": "<=",
    "<=": "<",
    ">": ">=",
    ">=": ">",
}

_NO_LOGIC = re.compile(
    r"//[^\n]*|/\*.*?\*/|\(\*.*?\*\)|\binitial begin.*?\bend\b|\binitial\b.*?;|\bwire unused.*?;",
    re.DOTALL,
)
_MODULE = re.compile(r"^module (\w+).*?^endmodule", re.DOTALL | re.MULTILINE)
_DECLARATION = re.compile(r"\b(wire|reg)\s+(?:\[(\d+):0\]\s+)?(\w+)(\s*\[)?")
_SIGNAL = r"(?<![\w'])(?P<name>[A-Za-z_]\w*)\b(?:\[(?P<high>\d+)(?::(?P<low>\d+))?\])?"
_STATEMENT = re.compile(rf"\bif\s+\(|{_SIGNAL}(?:\[\w+\])?\s+(?P<sign><=|=)\s+")
_CONSTANT = re.compile(r"\b(\d+)'([bdh])([0-9a-fA-F_]+)")
_OPERATOR = re.compile(r"(?<=[\w\])}] )(==|!=|<=|>=|[&|^+<>-])(?=\s)")
_ASYNCHRONOUS_RESET = re.compile(r" or (?:pos|neg)edge \w+")
_BEFORE_ASYNCHRONOUS_RESET = re.compile(r" or \w+edge \w+\)\s*(begin\s*)?if \($")
# Of the common faults in a module with an asynchronous reset, this share make one synchronous.
SHARE_OF_RESET_FAULTS = 0.03


class Fault(NamedTuple):
    """The characters from `start` to `end` of a file, replaced by `new`."""

    start: int
    end: int
    new: str
    is_rare: bool = False

    def planted_in(self, text: str) -> str:
        return text[: self.start] + self.new + text[self.end :]

    def describe(self, text: str) -> str:
        """Where the fault is in this file, and what it changes."""
        module = re.findall(r"^module (\w+)", text[: self.start], re.MULTILINE)[-1]
        line_number = text.count("\n", 0, self.start) + 1
        line = text.splitlines()[line_number - 1].strip()
        old = " ".join(text[self.start : self.end].split())
        new = " ".join(self.new.split())
        return f"{module}, line {line_number}: `{old}` becomes `{new}` in `{line}`"


class _Module(NamedTuple):
    """The widths of a module's signals, and of those among them that are registers."""

    widths: dict[str, int]
    registers: dict[str, int]

    def width_of(self, signal: re.Match[str]) -> int:
        """Of a match of `_SIGNAL`, which may select bits."""
        if signal["high"] is None:
            return self.widths.get(signal["name"], 1)
        return int(signal["high"]) - int(signal["low"] or signal["high"]) + 1


class _Expression(NamedTuple):
    """A condition, or the right side of an assignment. `start` is its place in the file."""

    module: _Module
    role: str
    start: int
    text: str
    width: int

    def edit(self, part: re.Match[str], new: str) -> Fault:
        return Fault(self.start + part.start(), self.start + part.end(), new)

    def operands(self) -> list[re.Match[str]]:
        signals = re.finditer(rf"{_SIGNAL}(?!\[)", self.text)
        return [signal for signal in signals if signal["name"] in self.module.widths]


def _declarations(body: str) -> _Module:
    module = _Module({}, {})
    for keyword, top_bit, name, is_array in _DECLARATION.findall(body):
        if is_array:
            continue
        module.widths[name] = int(top_bit or 0) + 1
        if keyword == "reg":
            module.registers[name] = module.widths[name]
    return module


def _closing_bracket(text: str, start: int) -> int:
    """The place of the `)` that closes the bracket which opens just before `start`."""
    depth = 1
    for bracket in re.compile(r"[()]").finditer(text, start):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.start()
    raise ValueError("A bracket is not closed.")


def _expressions(text: str, start: int, end: int) -> Iterator[_Expression]:
    """Those of the module that lies between these two places."""
    module = _declarations(text[start:end])
    while statement := _STATEMENT.search(text, start, end):
        first = statement.end()
        if statement["sign"] is None:
            start = _closing_bracket(text, first)
            # Synthesis knows an asynchronous reset by its form, so that condition must stay.
            if not _BEFORE_ASYNCHRONOUS_RESET.search(text, first - 80, first):
                yield _Expression(module, "condition", first, text[first:start], 1)
        else:
            start = text.index(";", first)
            role = "register" if statement["sign"] == "<=" else "wire"
            yield _Expression(module, role, first, text[first:start], module.width_of(statement))


def _wrong_operand(expression: _Expression, random: Random) -> Fault | None:
    """One bit of an operand is stuck at 0, stuck at 1 or inverted."""
    operands = expression.operands()
    if not operands:
        return None
    operand = random.choice(operands)
    width = expression.module.width_of(operand)
    mask = 1 << random.randrange(width)
    operator = random.choice("&|^")
    if operator == "&":
        mask ^= (1 << width) - 1
    return expression.edit(operand, f"({operand[0]} {operator} {width}'h{mask:x})")


def _wrong_operator(expression: _Expression, random: Random) -> Fault | None:
    operators = list(_OPERATOR.finditer(expression.text))
    if not operators:
        return None
    operator = random.choice(operators)
    return expression.edit(operator, WRONG_OPERATORS[operator[0]])


def _wrong_constant(expression: _Expression, random: Random) -> Fault | None:
    constants = list(_CONSTANT.finditer(expression.text))
    if not constants:
        return None
    constant = random.choice(constants)
    width = int(constant[1])
    value = int(constant[3], {"b": 2, "d": 10, "h": 16}[constant[2]])
    return expression.edit(constant, f"{width}'d{value ^ (1 << random.randrange(width))}")


def _rare_fault(expression: _Expression, random: Random) -> Fault | None:
    """One bit of the result flips while a wide register of the same module holds one value."""
    registers = expression.module.registers
    wide = [name for name, width in registers.items() if width >= NARROWEST_TRIGGER]
    if not wide or not expression.operands():
        return None
    register = random.choice(wide)
    width = min(registers[register], WIDEST_TRIGGER)
    low = random.randrange(registers[register] - width + 1)
    # With ===, a register that is still X does not give the fault away.
    flip = f"({register}[{low + width - 1}:{low}] === {width}'h{random.getrandbits(width):x})"
    bit = random.randrange(expression.width)
    if bit > 0:
        flip = f"{{{flip}, {bit}'d0}}"
    end = expression.start + len(expression.text)
    return Fault(expression.start, end, f"({expression.text}) ^ {flip}", is_rare=True)


_Planter = Callable[[_Expression, Random], Fault | None]
_COMMON: list[_Planter] = [_wrong_operand, _wrong_operand, _wrong_operator, _wrong_constant]


def _groups(logic: str) -> list[list[_Expression]]:
    """For each module: its conditions, the inputs of its registers, and its wires."""
    groups: dict[tuple[str, str], list[_Expression]] = {}
    for module in _MODULE.finditer(logic):
        for expression in _expressions(logic, module.start(), module.end()):
            groups.setdefault((module[1], expression.role), []).append(expression)
    return list(groups.values())


def choose_faults(text: str, count: int, seed: int) -> list[Fault]:
    """Different faults for a file. A greater count gives the same ones first.

    The groups take turns. Otherwise nearly all faults would fall into the wide XOR trees, where
    they are easy to catch, and hardly any into the control.
    """
    random = Random(seed)
    logic = _NO_LOGIC.sub(lambda match: " " * len(match[0]), text)
    groups = _groups(logic)
    random.shuffle(groups)
    turns = cycle(groups)
    resets = list(_ASYNCHRONOUS_RESET.finditer(logic))
    has_wide_register = any(
        width >= NARROWEST_TRIGGER
        for group in groups
        for width in group[0].module.registers.values()
    )
    faults: list[Fault] = []
    for _ in range(1000 * count):
        if has_wide_register and len(faults) % RARE_EVERY == RARE_EVERY - 1:
            fault = _rare_fault(random.choice(random.choice(groups)), random)
        elif resets and random.random() < SHARE_OF_RESET_FAULTS:
            fault = Fault(*random.choice(resets).span(), "")
        else:
            fault = random.choice(_COMMON)(random.choice(next(turns)), random)
        if fault is not None and fault not in faults:
            faults.append(fault)
        if len(faults) == count:
            return faults
    raise ValueError(f"The file has no room for {count} different faults.")
