"""The encoder and the decoder that take a whole word at once."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.options import FLAGS, check_choice
from blockcoder.hdl.planning.decoders.choice import choose_method
from blockcoder.hdl.planning.decoders.plan import plan_decoder
from blockcoder.hdl.planning.encoder import plan_encoder
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.pipeline import check_stages
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.model.code import Code


class _Planned(wiring.Component):
    """Wires a plan to the members of the same names, with or without a pipeline."""

    def __init__(self, members: dict[str, Any], target: str, pipeline: int) -> None:
        self._target = find_target(target)
        check_stages(pipeline)
        self.latency = pipeline
        control = {"enable": In(1, init=1), "in_valid": In(1), "out_valid": Out(1)}
        super().__init__({**control, **members} if pipeline else members)

    def _plan(self) -> Network:
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        ports = {name: getattr(self, name) for name in self.signature.members}
        wire_network(m, self._plan(), ports, stages=self.latency, enable=ports.get("enable"))
        if self.latency:
            stage_valid = Signal(self.latency)
            # As gates, since a clock enable with a reset would be an iCE40's slowest path.
            moves = self.enable.replicate(self.latency)
            shifted = Cat(self.in_valid, stage_valid[:-1])
            m.d.sync += stage_valid.eq(shifted & moves | stage_valid & ~moves)
            m.d.comb += self.out_valid.eq(stage_valid[-1])
        return m


class Encoder(_Planned):
    """`codeword` = `message` · G, plus the offset.

    Parameters
    ----------
    code : Code
    target : "generic", "lut4", "lut6" or "gates"
    pipeline : int
        Register stages. With any, the members `enable`, `in_valid` and `out_valid` are added:
        all stages advance on a clock where `enable` is 1, and a result leaves `pipeline` such
        clocks after its word entered. Outputs mean something only while `out_valid` is 1.

    Members
    -------
    message : In(k)
    codeword : Out(n)
    """

    def __init__(self, code: Code, *, target: str = "generic", pipeline: int = 0) -> None:
        self.code = code
        super().__init__({"message": In(code.k), "codeword": Out(code.n)}, target, pipeline)

    def _plan(self) -> Network:
        return plan_encoder(self.code, self._target)


class Decoder(_Planned):
    """The syndrome decoder. It gives what `code.decode(received)` gives.

    Parameters
    ----------
    code, target, pipeline
        As for `Encoder`.
    flags : "exact" or "fast"
        With "fast", the message and the flags are promised only up to d − 1 − t errors.
    codeword_output : bool
        Adds `codeword`, the received word after correction.

    Members
    -------
    received : In(n)
    message : Out(k)
    syndrome : Out(r)
    corrected : Out(1)
        The syndrome is that of a correctable error, in a message bit or a check bit.
    uncorrectable : Out(1)
        Any other non-zero syndrome. No bit is flipped.
    """

    def __init__(
        self,
        code: Code,
        *,
        target: str = "generic",
        flags: str = "exact",
        pipeline: int = 0,
        codeword_output: bool = False,
    ) -> None:
        check_choice("flags", flags, FLAGS)
        choose_method(code)
        self.code = code
        self._fast_flags = flags == "fast"
        self._codeword_output = codeword_output
        members = {
            "received": In(code.n),
            "message": Out(code.k),
            **({"codeword": Out(code.n)} if codeword_output else {}),
            "syndrome": Out(code.r),
            "corrected": Out(1),
            "uncorrectable": Out(1),
        }
        super().__init__(members, target, pipeline)

    def _plan(self) -> Network:
        return plan_decoder(self.code, self._target, self._fast_flags, self._codeword_output)
