"""NAME_encoder and NAME_decoder."""

from amaranth.lib import wiring

from blockcoder.hdl.cores.parallel import Decoder, Encoder
from blockcoder.hdl.kinds.block import Block, flag_contract
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code


def _parallel(
    kind: str, component: Encoder | Decoder, contract: list[str], equations: str
) -> Block:
    stages = component.latency
    latency = "0, combinational"
    if stages:
        latency = f"{stages} enabled clock{'s' * (stages > 1)}"
        contract = [
            "Every stage advances on a rising edge of clk where enable is 1. in_valid travels "
            "with its word and leaves as out_valid; the other outputs mean something only while "
            "that is 1. Only the valid bits are reset.",
            *contract,
        ]
    members = component.signature.members
    ordered = sorted(members, key=lambda name: members[name].flow is wiring.Out)
    ports = {name: getattr(component, name) for name in ordered}
    title = "parallel encoder" if kind == "encoder" else "syndrome decoder"
    return Block(kind, title, component, ports, stages > 0, latency, contract, equations)


def encoder(code: Code, options: Options) -> Block:
    component = Encoder(code, target=options.target, pipeline=options.pipeline)
    return _parallel("encoder", component, [], "parity")


def decoder(code: Code, options: Options) -> Block:
    component = Decoder(
        code,
        target=options.target,
        flags=options.flags,
        pipeline=options.pipeline,
        codeword_output=options.codeword_output,
    )
    contract = flag_contract(code, options)
    contract += ["codeword is the received word after correction."] * options.codeword_output
    return _parallel("decoder", component, contract, "syndrome")
