"""The board's side of the protocol.

A request is a command's letter, hex digits and a line end; protocol.py has the commands. A command
`takes` an argument of some bits, and `gives` fields of some bits each. Bytes arrive on `i` and
leave on `o`. The output `next` pulses to move the self-test on to its next number of errors.
"""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.boards.protocol import REFUSAL, commands, digits, identification
from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.model.code import Code


def _one_of(byte: Value, characters: str) -> Value:
    return byte.matches(*characters.encode())


def _whole_digits(field: Any, width: int) -> Value:
    """A field of this width, with zeros above it to fill its hex digits."""
    bits = 4 * digits(width)
    return Cat(Value.cast(field), Const(0, bits))[:bits]


class Console(wiring.Component):
    """Answers requests with the parallel encoder and decoder, and the self-test's `status`."""

    def __init__(self, code: Code, target: str, pipeline: int) -> None:
        self._code = code
        self._commands = commands(code)
        self._encoder = Encoder(code, target=target, pipeline=min(pipeline, 1))
        self._decoder = Decoder(code, target=target, pipeline=pipeline)
        status = {name: Out(width) for name, width in self._commands["status"].gives.items()}
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "o": Out(stream.Signature(8)),
                "status": In(wiring.Signature(status)),
                "next": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.encoder = encoder = self._encoder
        m.submodules.decoder = decoder = self._decoder
        argument = Signal(self._code.n)
        # The line end takes longer to arrive than any pipeline takes to fill.
        m.d.comb += [encoder.message.eq(argument), decoder.received.eq(argument)]
        run, refuse = self._parse(m, argument)
        m.d.comb += self.next.eq(run["next"])
        fields = {
            **identification(self._code),
            **{name: getattr(self.status, name) for name in self.status.signature.members},
            "codeword": encoder.codeword,
            "message": decoder.message,
            "syndrome": decoder.syndrome,
            "flags": Cat(decoder.corrected, decoder.uncorrectable),
        }
        self._reply(m, run, refuse, fields)
        return m

    def _parse(self, m: Module, argument: Signal) -> tuple[dict[str, Signal], Signal]:
        """Read a request, and shift its digits into `argument`.

        Returns the pulses that its line end gives: one for each command, and one for nonsense.
        """
        byte, arrived = self.i.payload, self.i.valid
        chosen = {name: Signal(name=f"chosen_{name}") for name in self._commands}
        run = {name: Signal(name=f"run_{name}") for name in self._commands}
        choices = Cat(chosen.values())
        # The digits that the chosen command still needs, and whether the line has begun.
        missing = Signal(range(digits(self._code.n) + 1))
        begun, refuse = Signal(), Signal()
        m.d.sync += Cat(*run.values(), refuse).eq(0)
        with m.If(arrived):
            # Any byte cancels the command, unless it is one of its digits.
            m.d.sync += [begun.eq(1), choices.eq(0)]
            with m.If(_one_of(byte, "\r\n")):
                is_whole = missing == 0
                m.d.sync += Cat(run.values()).eq(Mux(is_whole, choices, 0))
                m.d.sync += [refuse.eq(begun & ~(is_whole & choices.any())), begun.eq(0)]
            with m.Elif(_one_of(byte, "0123456789abcdefABCDEF") & (missing != 0)):
                # In ASCII, a letter has bit 6 set, and A or a has the low bits 0001.
                digit = (byte + Mux(byte[6], 9, 0))[:4]
                m.d.sync += argument.eq(Cat(digit, argument))
                m.d.sync += [missing.eq(missing - 1), choices.eq(choices)]
            for name, command in self._commands.items():
                with m.If(byte == ord(command.letter)):
                    m.d.sync += [chosen[name].eq(1), missing.eq(digits(command.takes))]
        return run, refuse

    def _reply(
        self, m: Module, run: Mapping[str, Signal], refuse: Signal, fields: Mapping[str, Any]
    ) -> None:
        """Send a command's letter, its fields in hex and a line feed.

        `run` has a pulse for each command, and `refuse` is that for nonsense. `fields` has the
        value of every field by its name.
        """
        replies = {}
        for name, command in self._commands.items():
            parts = [_whole_digits(fields[field], width) for field, width in command.gives.items()]
            replies[name] = Cat(reversed(parts))
        # The digits still to be sent, which leave at the top, and how many they are.
        text = Signal(max(map(len, replies.values())))
        left = Signal(range(len(text) // 4 + 1))
        # The line feed is on the output.
        ending = Signal()
        with m.If(~self.o.valid):
            with m.If(refuse):
                m.d.sync += [self.o.valid.eq(1), self.o.payload.eq(ord(REFUSAL))]
            for name, reply in replies.items():
                with m.If(run[name]):
                    m.d.sync += [
                        self.o.valid.eq(1),
                        self.o.payload.eq(ord(self._commands[name].letter)),
                    ]
                    m.d.sync += [text[len(text) - len(reply) :].eq(reply), left.eq(len(reply) // 4)]
        with m.Elif(self.o.ready):
            with m.If(left != 0):
                hex_digits = Const(int.from_bytes(b"0123456789abcdef", "little"), 128)
                m.d.sync += self.o.payload.eq(hex_digits.word_select(text[-4:], 8))
                m.d.sync += [text.eq(text << 4), left.eq(left - 1)]
            with m.Else():
                m.d.sync += [
                    self.o.payload.eq(ord("\n")),
                    ending.eq(~ending),
                    self.o.valid.eq(~ending),
                ]
