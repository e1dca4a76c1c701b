"""The bench for each kind of module."""

from collections.abc import Callable
from random import Random

from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.sim.benches import parallel, ram, serial, words
from blockcoder.sim.benches.protocol import Bench, Setting

BENCHES: dict[str, Callable[[Setting], Bench]] = {
    "serial_encoder": serial.serial_encoder,
    "serial_decoder": serial.serial_decoder,
    "encoder": parallel.encoder,
    "decoder": parallel.decoder,
    "stream_encoder": words.stream_encoder,
    "stream_decoder": words.stream_decoder,
    "ram": ram.ram,
}


def make_bench(kind: str, code: Code, options: Options, seed: int, effort: float) -> Bench:
    return BENCHES[kind](Setting(code, options, Random(f"{seed} {kind}"), effort))
