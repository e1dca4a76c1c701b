"""NAME_encoder and NAME_decoder."""

from amaranth.lib import wiring

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.kinds.block import (
    Block,
    Kind,
    flag_contract,
    needs_matrices,
    needs_parallel_decoder,
)
from blockcoder.hdl.options import Options
from blockcoder.hdl.planning.decoders.choice import has_parallel_decoder
from blockcoder.model.code import Code
from blockcoder.support.wording import plural

# Beside a sequential decoder, a longer parallel encoder is seldom wanted, and slow to write.
LONGEST_UNASKED = 1024


def _parallel(kind: Kind, component: Encoder | Decoder, contract: list[str]) -> Block:
    stages = component.latency
    latency = "0, combinational"
    if stages:
        latency = plural(stages, "enabled clock")
        contract = [
            "Every stage advances on a rising edge of clk where enable is 1. in_valid travels "
            "with its word and leaves as out_valid; the other outputs mean something only while "
            "that is 1. Only the valid bits are reset.",
            *contract,
        ]
    members = component.signature.members
    ordered = sorted(members, key=lambda name: members[name].flow is wiring.Out)
    ports = {name: getattr(component, name) for name in ordered}
    return Block(kind, component, ports, latency, contract, clocked=stages > 0)


def _encoder(kind: Kind, code: Code, options: Options) -> Block:
    return _parallel(kind, Encoder(code, target=options.target, pipeline=options.pipeline), [])


def _decoder(kind: Kind, code: Code, options: Options) -> Block:
    component = Decoder(
        code,
        target=options.target,
        flags=options.flags,
        pipeline=options.pipeline,
        codeword_output=options.codeword_output,
    )
    contract = flag_contract(code, options)
    contract += ["codeword is the received word after correction."] * options.codeword_output
    return _parallel(kind, component, contract)


def _encoder_obstacle(code: Code, options: Options) -> str | None:
    if options.only or code.n <= LONGEST_UNASKED or has_parallel_decoder(code):
        return needs_matrices(code, options)
    return needs_matrices(code, options) or "it is huge, so it is written only under --only"


ENCODER = Kind(
    "encoder",
    "parallel encoder",
    _encoder,
    "parallel",
    "parallel",
    encodes=True,
    obstacle=_encoder_obstacle,
)
DECODER = Kind(
    "decoder",
    "syndrome decoder",
    _decoder,
    "parallel",
    "parallel",
    decodes=True,
    obstacle=needs_parallel_decoder,
)
