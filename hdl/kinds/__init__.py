"""The kinds of module in a generated folder. All that handles modules asks these descriptions."""

import gc
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from amaranth.hdl import UnusedElaboratable

from blockcoder.hdl.kinds import parallel, ram, serial, stream
from blockcoder.hdl.kinds.block import Block, Kind
from blockcoder.hdl.options import Options, check_choice
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal

__all__ = ["KINDS", "Block", "Kind", "blocks", "chosen_kinds", "inspected"]

Fact = TypeVar("Fact")

KINDS: Mapping[str, Kind] = {
    kind.name: kind
    for kind in (
        serial.ENCODER,
        serial.DECODER,
        parallel.ENCODER,
        parallel.DECODER,
        stream.ENCODER,
        stream.DECODER,
        ram.RAM,
    )
}


def chosen_kinds(options: Options) -> list[Kind]:
    """Every kind that the options ask for."""
    given = options.words()
    asked = [k for k in KINDS.values() if not k.option or k.option.split()[0] in given]
    for name in options.only:
        check_choice("A kind of module in --only", name, KINDS)
        if KINDS[name] not in asked:
            raise Refusal(f"--only {name} needs {KINDS[name].option} as well.")
    return [kind for kind in asked if kind.name in options.only or not options.only]


def blocks(code: Code, options: Options, kinds: Sequence[str] = ()) -> Iterator[Block]:
    """The modules of these kinds, or every module that the options ask for."""
    chosen = [KINDS[name] for name in kinds] or chosen_kinds(options)
    return (kind.build(kind, code, options) for kind in chosen)


def inspected(
    code: Code, options: Options, kinds: Sequence[str], ask: Callable[[Block], Fact]
) -> list[Fact]:
    """A fact about each module, whose logic is not built."""
    with warnings.catch_warnings(action="ignore", category=UnusedElaboratable):
        facts = list(map(ask, blocks(code, options, kinds)))
        gc.collect()
    return facts
