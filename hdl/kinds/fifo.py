"""NAME_fifo."""

from blockcoder.hdl.cores.fifo import EccFifo
from blockcoder.hdl.kinds.block import (
    HANDSHAKE,
    Block,
    Kind,
    Pins,
    flag_contract,
    needs_parallel_decoder,
    stream_pins,
)
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code


def _fifo(kind: Kind, code: Code, options: Options) -> Block:
    depth, stages = options.fifo_depth, options.pipeline + 2
    component = EccFifo(
        code, depth, target=options.target, flags=options.flags, pipeline=options.pipeline
    )
    contract = [
        f"A queue of {depth} words, kept as codewords; {stages} more wait on their way out. One "
        f"word enters and one leaves on every clock. {HANDSHAKE} No output depends "
        "combinationally on any other input. The flags belong to the word on out_data. A reset "
        "empties it.",
        *flag_contract(code, options, "out_"),
    ]
    pins = Pins(component, stream_pins(component, "corrected", "uncorrectable"))
    return Block(kind, pins, pins.ports, f"{component.latency} clocks, if it is empty", contract)


FIFO = Kind(
    "fifo",
    "ECC FIFO",
    _fifo,
    "fifo",
    "induction.fifo",
    encodes=True,
    decodes=True,
    option="--fifo-depth WORDS",
    obstacle=needs_parallel_decoder,
)
