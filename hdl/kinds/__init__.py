"""The kinds of module in a generated folder. All that handles modules asks these descriptions."""

import gc
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from amaranth.hdl import UnusedElaboratable

from blockcoder.hdl.kinds import fifo, parallel, ram, sequential, serial, stream
from blockcoder.hdl.kinds.block import Block, Kind
from blockcoder.hdl.options import Options, check_choice
from blockcoder.model.code import Code
from blockcoder.support.errors import Refusal

__all__ = ["KINDS", "Block", "Kind", "blocks", "chosen_kinds", "inspected", "settled"]

Fact = TypeVar("Fact")

KINDS: Mapping[str, Kind] = {
    kind.name: kind
    for kind in (
        serial.ENCODER,
        serial.DECODER,
        sequential.DECODER,
        parallel.ENCODER,
        parallel.DECODER,
        stream.ENCODER,
        stream.DECODER,
        ram.RAM,
        fifo.FIFO,
    )
}


def settled(code: Code, options: Options) -> Options:
    """The options as they apply to this code. Naming the sequential decoder asks for it."""
    if sequential.DECODER.name in options.only and options.sequential == "none":
        options = replace(options, sequential="correct")
    return options.for_code(code)


def chosen_kinds(code: Code, options: Options) -> tuple[list[Kind], dict[Kind, str]]:
    """The kinds that settled options ask for, and why each other default one is left out."""
    given = options.words()
    asked = [k for k in KINDS.values() if not k.option or k.option.split()[0] in given]
    for name in options.only:
        check_choice("A kind of module in --only", name, KINDS)
        if KINDS[name] not in asked:
            raise Refusal(f"--only {name} needs {KINDS[name].option} as well.")
    asked = [kind for kind in asked if kind.name in options.only or not options.only]
    left_out = {kind: cause for kind in asked if (cause := kind.obstacle(code, options))}
    chosen = [kind for kind in asked if kind not in left_out]
    for kind, cause in left_out.items():
        is_the_last_hope = kind.decodes and not any(other.decodes for other in chosen)
        if kind.option or options.only or is_the_last_hope:
            hint = " --only serial_encoder writes an encoder alone." * (
                not kind.option and not options.only
            )
            raise Refusal(f"The {kind.title} cannot be built: {cause}.{hint}")
    return chosen, left_out


def blocks(code: Code, options: Options, kinds: Sequence[str] = ()) -> Iterator[Block]:
    """The modules of these kinds, or every module that the options ask for."""
    options = settled(code, options)
    chosen = [KINDS[name] for name in kinds] or chosen_kinds(code, options)[0]
    return (kind.build(kind, code, options) for kind in chosen)


def inspected(
    code: Code, options: Options, kinds: Sequence[str], ask: Callable[[Block], Fact]
) -> list[Fact]:
    """A fact about each module, whose logic is not built."""
    with warnings.catch_warnings(action="ignore", category=UnusedElaboratable):
        facts = list(map(ask, blocks(code, options, kinds)))
        gc.collect()
    return facts
