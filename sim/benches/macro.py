"""An SRAM macro, played beside a bench. Its data is X whenever a real one's would not be valid.

A macro is a memory block outside the generated RAM. A bench yields each clock's inputs and is sent
its outputs. `unknown(noise)` is an input that is X, or that noise in a simulator without X.
`UPSET_ADDRESS` and `UPSET_MASK` are the bench's request to flip bits of a stored word.
"""

from collections import deque

from blockcoder.sim.benches.protocol import (
    UPSET_ADDRESS,
    UPSET_MASK,
    Bench,
    Mismatch,
    Outputs,
    Setting,
    level,
    unknown,
)
from blockcoder.sim.benches.ram_files import outside_array_contents


def _address_if_enabled(outputs: Outputs, prefix: str) -> int | None:
    """The output `PREFIX_address` if `PREFIX_enable` is 1, and else None."""
    return level(outputs, f"{prefix}_address") if outputs[f"{prefix}_enable"] == 1 else None


def _addresses(outputs: Outputs, ports: int) -> tuple[int | None, int | None]:
    """The one that is read on this clock, and the one that is written."""
    if ports == 1:
        address = _address_if_enabled(outputs, "mem")
        if address is not None and level(outputs, "mem_write"):
            return None, address
        return address, None
    read = _address_if_enabled(outputs, "mem_read")
    write = _address_if_enabled(outputs, "mem_write")
    if read is not None and read == write:
        raise Mismatch(f"address {read} is read and written on one clock")
    return read, write


def with_macro(bench: Bench, setting: Setting) -> Bench:
    """The bench, with an array on the RAM's `mem_` ports, loaded as a user would load it."""
    code, options = setting.code, setting.options
    array = outside_array_contents(code, options)
    holds_its_word = options.ram_ports == 2 and options.ram_read_latency == 1
    # What `mem_read_data` gets on each of the next clocks.
    on_way = deque([unknown(0)] * options.ram_read_latency)
    try:
        inputs = dict(next(bench))
        while True:
            if UPSET_MASK in inputs:
                array[inputs.pop(UPSET_ADDRESS)] ^= inputs.pop(UPSET_MASK)
            word = on_way.popleft()
            outputs = yield {**inputs, "mem_read_data": word}
            read, write = _addresses(outputs, options.ram_ports)
            for address in (read, write):
                if address is not None and address >= options.ram_depth:
                    raise Mismatch("the array is used past its last word")
            noise = unknown(setting.random.getrandbits(code.n))
            if read is not None:
                on_way.append(array.get(read, noise))
            else:
                on_way.append(word if holds_its_word else noise)
            if write is not None:
                array[write] = level(outputs, "mem_write_data")
            inputs = dict(bench.send(outputs))
    except StopIteration as finished:
        return int(finished.value)
