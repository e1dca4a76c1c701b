"""What passes between a bench and a simulator."""

from collections.abc import Generator, Mapping
from random import Random
from typing import NamedTuple

from blockcoder.hdl.options import Options
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import REVISION

Inputs = Mapping[str, int]
Outputs = Mapping[str, int | str]
"""A value with an X or a Z in it comes as text, so it equals no number."""

Bench = Generator[Inputs, Outputs, int]
"""Returns the number of words checked."""

UPSET_ADDRESS, UPSET_MASK = "upset_address", "upset_mask"
"""Inputs that are no ports: they ask the simulator to flip bits in a RAM's array, once."""


def unknown(noise: int) -> int:
    """An input that is X. A simulator without X drives the noise, which is `~` of the result."""
    return ~noise


def port_and_level(options: Options, name: str, value: int) -> tuple[str, int]:
    """The port and its value for a bench's input. To a bench, every reset is active high."""
    is_reset = name.split("_")[-1] == "rst"
    if is_reset and options.reset_is_low:
        return f"{name}_n", int(not value)
    return name, int(value)


class Setting(NamedTuple):
    """`effort` scales the amount of random stimulus; 1 takes a few seconds."""

    code: Code
    options: Options
    random: Random
    effort: float = 1
    revision: int = REVISION

    @property
    def stimulus(self) -> Stimulus:
        return Stimulus(self.code, self.random, self.effort, self.options.flags == "fast")

    def idle_in_reset(self, outputs: Outputs, *ports: str) -> None:
        if self.revision > 1:
            expect(outputs, dict.fromkeys(ports, 0), "while the reset is held")

    def scaled(self, count: int) -> int:
        return self.stimulus.scaled(count)


class Mismatch(AssertionError):
    """The hardware and the model disagree."""


def bits(value: int | str, width: int = 1) -> str:
    return f"{width}'b{value:0{width}b}" if isinstance(value, int) else f"{width}'b{value}"


def expect(outputs: Outputs, wanted: Inputs, context: str, widths: Inputs | None = None) -> None:
    for port, value in wanted.items():
        if outputs[port] != value:
            width = (widths or {}).get(port, max(value.bit_length(), 1))
            raise Mismatch(
                f"{port} is {bits(outputs[port], width)} but should be {bits(value, width)}, "
                f"{context}"
            )


def level(outputs: Outputs, port: str) -> int:
    """An output that must never be X."""
    value = outputs[port]
    if not isinstance(value, int):
        raise Mismatch(f"{port} is {value}, neither 0 nor 1")
    return value
