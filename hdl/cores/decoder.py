"""The decoder that takes a whole word at once."""

from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.arguments import FLAGS
from blockcoder.hdl.cores.planned import Planned
from blockcoder.hdl.planning.decoders.choice import choose_method
from blockcoder.hdl.planning.decoders.plan import plan_decoder
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.code import Code
from blockcoder.support.arguments import check_choice, checked

_DOCS = {
    "received": "A codeword, perhaps with errors.",
    "message": "The message, after correction.",
    "codeword": "The whole word, after correction.",
    "syndrome": "Zero if received is a codeword.",
    "corrected": "An error was found and undone.",
    "uncorrectable": "An error was found and left.",
}


class Decoder(Planned):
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

    @checked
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
        # This refuses a code whose decoder would be too large.
        choose_method(code)
        self.code = code
        self._fast_flags = flags == "fast"
        self._codeword_output = codeword_output
        members = {"received": In(code.n), "message": Out(code.k)}
        if codeword_output:
            members["codeword"] = Out(code.n)
        members |= {"syndrome": Out(code.r), "corrected": Out(1), "uncorrectable": Out(1)}
        super().__init__(members, _DOCS, target, pipeline)

    def _plan(self) -> Network:
        return plan_decoder(self.code, self._target, self._fast_flags, self._codeword_output)
