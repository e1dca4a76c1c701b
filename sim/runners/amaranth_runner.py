"""Running a bench on a component in Amaranth's simulator.

A bench is a generator that yields each clock's inputs and is sent its outputs. An input named after
a clock says whether that clock runs. `UPSET_ADDRESS` and `UPSET_MASK` are no ports: they ask for
bits of a stored word to flip. See `sim/benches/protocol.py`. A block is the component for one kind
of module, with its ports and clocks.
"""

from collections.abc import Callable
from typing import Any

from amaranth.hdl import Cat
from amaranth.sim import Simulator

from blockcoder.hdl.kinds import Block
from blockcoder.hdl.kinds.top import Top
from blockcoder.hdl.modules import blocks
from blockcoder.hdl.options import Options
from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.model.code import Code
from blockcoder.sim.benches.protocol import (
    COUNTS,
    PRESET_COUNTS,
    UPSET_ADDRESS,
    UPSET_MASK,
    Bench,
    Inputs,
    Outputs,
    port_and_level,
    without_x,
)
from blockcoder.sim.benches.registry import make_bench


def run_bench(
    block: Block,
    options: Options,
    bench: Bench,
    watch: Callable[[Inputs, Outputs], None] | None = None,
) -> int:
    """The number of words checked; raises `Mismatch`.

    `watch` sees the values on each clock: of the ports, and of the component's named parts.
    """
    top = Top(block)
    # Whether each clock runs.
    clocks = {f"{clock.prefix}clk": True for clock in block.clocks}
    readable = {name: port.signal for name, port in top.ports.items() if not port.is_input}
    checked = 0

    async def testbench(context: Any) -> None:
        nonlocal checked
        held: dict[str, int] = {}
        try:
            inputs = next(bench)
            while True:
                for name, value in inputs.items():
                    if name == UPSET_MASK:
                        word = block.component.inner.memory.data[inputs[UPSET_ADDRESS]]
                        context.set(word, context.get(word) ^ value)
                    elif name == PRESET_COUNTS:
                        for count in COUNTS:
                            context.set(getattr(block.component.inner.log, count), value)
                    elif name in clocks:
                        clocks[name] = bool(value)
                    elif name != UPSET_ADDRESS and held.get(name) != value:
                        held[name] = int(value)
                        port, value = port_and_level(options, name, value)
                        context.set(top.ports[port].signal, without_x(value))
                outputs = {name: context.get(signal) for name, signal in readable.items()}
                if watch:
                    parts = getattr(block.component.inner, "parts", {})
                    inside = {name: context.get(signal) for name, signal in parts.items()}
                    watch(dict(held), outputs | inside)
                running = Cat(top.ports[name].signal for name, runs in clocks.items() if runs)
                if len(running):
                    context.set(running, all_ones(len(running)))
                    context.set(running, 0)
                inputs = bench.send(outputs)
        except StopIteration as finished:
            checked = finished.value

    simulator = Simulator(top)
    simulator.add_testbench(testbench)
    simulator.run()
    return checked


def check_components(
    code: Code, options: Options, *kinds: str, seed: int = 1, effort: float = 1
) -> dict[str, int]:
    """Run the benches of the named kinds, or of all, on the components themselves."""
    checked = {}
    options = options.for_code(code)
    for block in blocks(code, options, kinds):
        bench = make_bench(block.kind.name, code, options, seed, effort)
        checked[block.kind.name] = run_bench(block, options, bench)
    return checked
