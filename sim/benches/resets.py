"""Steps that are added around any bench, to see when a reset acts and how a module starts."""

from itertools import count

from blockcoder.hdl.options import Options
from blockcoder.sim.benches.protocol import Bench, Mismatch, Outputs, reset_style

# A prime, so that the pulses meet every phase of a word.
STEPS_BETWEEN_PULSES = 23
# Of asynchronous resets, one in this many is held over a clock edge.
HELD_EVERY = 4


def _check_start(outputs: Outputs) -> None:
    for port, value in outputs.items():
        if port.endswith(("valid", "ready")) and isinstance(value, str):
            raise Mismatch(f"{port} is {value} at the start: a register lacks its initial value")


def with_reset_checks(bench: Bench, options: Options) -> Bench:
    """The same bench, which sees none of these changes unless the module is wrong.

    - If the module has initial values, the first reset is left out: it must start as if reset.
    - Most asynchronous resets come and go between two clock edges.
    - A synchronous reset is also pulsed between two edges, which must have no effect.

    The bench must begin with its reset, and yield `rst` on each step of a reset.
    """
    is_async = reset_style(options).is_async
    resets = count(1)
    steps = count(1)
    inputs = next(bench)
    try:
        if not options.no_initial:
            outputs = yield {**inputs, "rst": 0, "clk": 0}
            _check_start(outputs)
            # The bench takes that step for its reset, during which all handshakes are 0.
            inputs = bench.send(dict.fromkeys(outputs, 0))
        while True:
            has_edge = True
            if inputs.get("rst"):
                has_edge = not is_async or next(resets) % HELD_EVERY == 0
            elif not is_async and next(steps) % STEPS_BETWEEN_PULSES == 0:
                yield {"rst": 1, "clk": 0}
            outputs = yield {**inputs, "rst": inputs.get("rst", 0), "clk": has_edge}
            inputs = bench.send(outputs)
    except StopIteration as finished:
        return int(finished.value)
