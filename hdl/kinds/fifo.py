"""NAME_fifo."""

from dataclasses import dataclass

from blockcoder.hdl.cores.arguments import check_depth
from blockcoder.hdl.cores.fifo import EccFifo
from blockcoder.hdl.kinds.contracts import HANDSHAKE, flag_contract, idle_fast_flags
from blockcoder.hdl.kinds.kind import Block, Kind
from blockcoder.hdl.kinds.pins import Pins, stream_pins, valid_with_out_data
from blockcoder.hdl.kinds.spec import MEMORIES, FlagsSpec, PipelineSpec, flag
from blockcoder.hdl.planning.decoders.choice import why_no_parallel_decoder
from blockcoder.model.code import Code


@dataclass(frozen=True, kw_only=True)
class FifoSpec(PipelineSpec, FlagsSpec):
    fifo_depth: int = flag(0, MEMORIES, "also write NAME_fifo.v", "WORDS")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fifo_depth:
            check_depth("FIFO", self.fifo_depth)


def _build(kind: Kind[FifoSpec], code: Code, spec: FifoSpec) -> Block:
    fifo = EccFifo(
        code, spec.fifo_depth, target=spec.target, flags=spec.flags, pipeline=spec.pipeline
    )
    flags = ("corrected", "uncorrectable")
    pins = Pins(fifo, stream_pins(fifo, "A word to keep.", "The oldest word, corrected.", *flags))
    contract = [
        f"A queue of {spec.fifo_depth} words, kept as codewords; {spec.pipeline + 2} more wait on "
        f"their way out. One word enters and one leaves on every clock. {HANDSHAKE} No output "
        "depends combinationally on any input but the reset. The flags belong to the word on "
        "out_data. A reset empties it.",
        *flag_contract(code, spec, "out_"),
    ]
    return Block(
        kind=kind,
        spec=spec,
        component=pins,
        ports=pins.ports,
        latency=f"{fifo.latency} clocks, if it is empty",
        contract=contract,
        forms_syndrome=True,
        flags_beside_data=valid_with_out_data(*flags),
        idle_options=idle_fast_flags(code, spec),
    )


FIFO = Kind(
    name="fifo",
    title="ECC FIFO",
    spec=FifoSpec,
    builder=_build,
    encodes=True,
    decodes=True,
    asked_by="fifo_depth",
    obstacle=why_no_parallel_decoder,
)
