"""An SRAM macro, played beside a bench. Its data is X whenever a real one's would not be valid."""

from collections import deque

from blockcoder.hdl.kinds.ram import initial_messages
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


def _addresses(outputs: Outputs, ports: int) -> tuple[int | None, int | None]:
    """The one that is read on this clock, and the one that is written."""
    if ports == 1:
        address = level(outputs, "mem_address") if outputs["mem_enable"] == 1 else None
        return (
            (None, address)
            if address is not None and level(outputs, "mem_write")
            else (address, None)
        )
    read, write = (
        level(outputs, f"mem_{port}_address") if outputs[f"mem_{port}_enable"] == 1 else None
        for port in ("read", "write")
    )
    if read is not None and read == write:
        raise Mismatch(f"address {read} is read and written on one clock")
    return read, write


def with_macro(bench: Bench, setting: Setting) -> Bench:
    code, options = setting.code, setting.options
    messages = initial_messages(code, options)
    holds = (options.ram_ports, options.ram_read_latency) == (2, 1)
    image = [] if messages is None else options.ram_storage(code).image(messages, options.ram_depth)
    array, on_way = dict(enumerate(image)), deque([unknown(0)] * options.ram_read_latency)
    try:
        inputs = dict(next(bench))
        while True:
            if UPSET_MASK in inputs:
                array[inputs.pop(UPSET_ADDRESS)] ^= inputs.pop(UPSET_MASK)
            word = on_way.popleft()
            outputs = yield {**inputs, "mem_read_data": word}
            read, write = _addresses(outputs, options.ram_ports)
            if max(read or 0, write or 0) >= options.ram_depth:
                raise Mismatch("the array is used past its last word")
            noise = unknown(setting.random.getrandbits(code.n))
            on_way.append(array.get(read, noise) if read is not None else word if holds else noise)
            if write is not None:
                array[write] = level(outputs, "mem_write_data")
            inputs = dict(bench.send(outputs))
    except StopIteration as finished:
        return int(finished.value)
