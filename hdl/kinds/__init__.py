"""The modules of a generated folder: for each, its component, port names and contract."""

from collections.abc import Iterator, Sequence

from blockcoder.hdl.kinds import parallel, ram, serial, streams
from blockcoder.hdl.kinds.block import Block
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code

__all__ = ["Block", "blocks"]

MAKERS = {
    "serial_encoder": serial.serial_encoder,
    "serial_decoder": serial.serial_decoder,
    "encoder": parallel.encoder,
    "decoder": parallel.decoder,
    "stream_encoder": streams.stream_encoder,
    "stream_decoder": streams.stream_decoder,
    "ram": ram.ram,
}


def blocks(code: Code, options: Options, kinds: Sequence[str] = ()) -> Iterator[Block]:
    """The modules of these kinds, or every module that the options ask for."""
    asked = {"stream": options.stream != "none", "ram": options.ram_depth > 0}
    wanted = kinds or [kind for kind in MAKERS if asked.get(kind.partition("_")[0], True)]
    return (MAKERS[kind](code, options) for kind in wanted)
