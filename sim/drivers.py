"""cocotb drivers and a scoreboard for your own benches around the serial coders.

A word travels in beats: each is as wide as the data port, and moves on a clock on which valid and
ready are both 1.
"""

from collections import deque
from random import Random
from typing import Any, NamedTuple

from cocotb.triggers import RisingEdge

from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal


class Received(NamedTuple):
    """The flags are None on a stream that has none."""

    word: int
    corrected: int | None
    uncorrectable: int | None


class _Side:
    """One end of a ready/valid link."""

    def __init__(self, dut: Any, code: Code, prefix: str, stall: float, seed: int) -> None:
        if not 0 <= stall < 1:
            raise Refusal(f"stall is a chance from 0 to below 1, not {stall}.")
        self._dut = dut
        self._code = code
        self._prefix = prefix
        self._stall = stall
        self._random = Random(seed)
        self._data = self._port("data")
        self._valid = self._port("valid")
        self._ready = self._port("ready")
        self._width = len(self._data)

    def _port(self, name: str) -> Any:
        return getattr(self._dut, f"{self._prefix}_{name}")

    def _stalls(self) -> bool:
        return self._random.random() < self._stall


class SerialSource(_Side):
    """Drives `PREFIX_data` and `PREFIX_valid`. `stall` is the chance of a pause before a beat."""

    @checked
    def __init__(
        self, dut: Any, code: Code, prefix: str = "in", *, stall: float = 0, seed: int = 1
    ) -> None:
        super().__init__(dut, code, prefix, stall, seed)
        self._valid.value = 0

    async def send(self, word: int, bits: int) -> None:
        """Send a word of this many bits, and return when its last beat is taken."""
        filling = "0" * (-bits % self._width)
        text = self._code.to_text(word, bits) + filling
        for start in range(0, bits, self._width):
            while self._stalls():
                await RisingEdge(self._dut.clk)
            self._data.value = self._code.from_text(text[start : start + self._width])
            self._valid.value = 1
            await RisingEdge(self._dut.clk)
            while not self._ready.value:
                await RisingEdge(self._dut.clk)
            self._valid.value = 0


class SerialSink(_Side):
    """Drives `PREFIX_ready`, and collects words with their flags."""

    @checked
    def __init__(
        self, dut: Any, code: Code, prefix: str = "out", *, stall: float = 0, seed: int = 2
    ) -> None:
        super().__init__(dut, code, prefix, stall, seed)
        self._ready.value = 0

    async def receive(self, bits: int) -> Received:
        """Wait for a word of this many bits."""
        text = ""
        while len(text) < bits:
            ready = not self._stalls()
            self._ready.value = ready
            await RisingEdge(self._dut.clk)
            if ready and self._valid.value:
                text += self._code.to_text(int(self._data.value), self._width)
                if bool(self._port("last").value) != (len(text) >= bits):
                    raise AssertionError("last is misplaced")
        self._ready.value = 0
        word = self._code.from_text(text[:bits])
        return Received(word, self._flag("corrected"), self._flag("uncorrectable"))

    def _flag(self, name: str) -> int | None:
        if not hasattr(self._dut, f"{self._prefix}_{name}"):
            return None
        return int(self._port(name).value)


class Scoreboard:
    """Tell it what went in, and it checks what comes out against the golden model, in order."""

    @checked
    def __init__(self, code: Code) -> None:
        self._code = code
        self.expected: deque[Received] = deque()

    def expect_encoding(self, message: int) -> None:
        """This message went into an encoder."""
        self.expected.append(Received(self._code.encode(message), None, None))

    def expect_decoding(self, received: int) -> None:
        """This word went into a decoder."""
        result = self._code.decode(received)
        self.expected.append(Received(result.message, result.corrected, result.uncorrectable))

    def check(self, found: Received) -> None:
        """Raise AssertionError unless this is what is due next."""
        if not self.expected:
            raise AssertionError(f"{found} came out, and nothing was due")
        wanted = self.expected.popleft()
        if found != wanted:
            raise AssertionError(f"{found} came out, and the model gives {wanted}")
