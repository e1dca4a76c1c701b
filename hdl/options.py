"""The options of `generate`. Each field is the command-line flag of the same name."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from blockcoder.hdl.planning.decoders.choice import has_parallel_decoder
from blockcoder.hdl.planning.logic.pipeline import check_stages
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.hdl.planning.sequential.shape import obstacle
from blockcoder.model.arguments import AnyPath, converted
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.model.storage import Storage
from blockcoder.model.text.memh import read_memh

FLAGS = ("exact", "fast")
RESETS = ("sync", "sync-low", "async", "async-low")
SERIAL_CODERS = ("textbook", "lean")
SEQUENTIAL_DECODERS = ("none", "correct", "locate")
STREAMS = ("none", "plain", "axi")
DEEPEST_RAM, SLOWEST_ARRAY = 1 << 20, 16


def check_width(width: int) -> None:
    if not 1 <= width <= MAX_LENGTH:
        raise Refusal(f"A serial coder takes from 1 to {MAX_LENGTH} bits a clock, not {width}.")


def beat_width(code: Code, width: int) -> int:
    """The bits in a beat. The least, 1, stands for one symbol."""
    check_width(width)
    if width > 1 and width % code.symbol_bits:
        raise Refusal(
            f"A Reed-Solomon coder moves whole symbols of {code.symbol_bits} bits, so it cannot "
            f"move {width} bits a clock. Use a multiple of {code.symbol_bits}."
        )
    return max(width, code.symbol_bits)


def check_depth(what: str, depth: int) -> None:
    if not 2 <= depth <= DEEPEST_RAM:
        raise Refusal(f"A {what} holds from 2 to {DEEPEST_RAM} words, not {depth}.")


def check_array(ports: int, read_latency: int, is_external: bool) -> None:
    if ports not in (1, 2):
        raise Refusal(f"The RAM's array has 1 port or 2, not {ports}.")
    if not 1 <= read_latency <= SLOWEST_ARRAY:
        raise Refusal(f"An array's read latency is from 1 to {SLOWEST_ARRAY}, not {read_latency}.")
    if read_latency > 1 and not is_external:
        raise Refusal("Only an outside array has a longer read latency. Add --ram-external.")


def check_ram(depth: int, scrub_every: int, counter_width: int = 1) -> None:
    check_depth("RAM", depth)
    if not 0 <= scrub_every <= 1 << 32:
        raise Refusal(f"The scrubber waits up to 2^32 clocks (0 for none), not {scrub_every}.")
    if counter_width < 1:
        raise Refusal(f"An error counter has at least 1 bit, not {counter_width}.")


def check_choice(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise Refusal(f"{option} is {value!r}. Choose from {', '.join(choices)}.")


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to build the hardware for a code. No option changes the code."""

    target: str = "generic"
    flags: str = "exact"
    pipeline: int = 0
    reset: str = "sync"
    codeword_output: bool = False
    serial: str = "textbook"
    serial_width: int = 1
    sequential: str = "none"
    stream: str = "none"
    ram_depth: int = 0
    ram_external: bool = False
    ram_no_fill: bool = False
    ram_scrub: int = 0
    ram_inject: bool = False
    ram_ports: int = 2
    ram_read_latency: int = 1
    ram_address_check: bool = False
    ram_init: AnyPath = ""
    fifo_depth: int = 0
    vhdl: bool = False
    no_initial: bool = False
    kit: bool = False
    only: Sequence[str] = ()

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = f"The option {field.name}", getattr(self, field.name)
            if isinstance(value, bool) and field.type is int:
                raise Refusal(f"{name} must be an int, not {value}.")
            object.__setattr__(self, field.name, converted(value, field.type, name))
        kinds = (kind.strip() for entry in self.only for kind in entry.split(","))
        object.__setattr__(self, "only", tuple(dict.fromkeys(kinds)))
        find_target(self.target)
        check_choice("flags", self.flags, FLAGS)
        check_choice("reset", self.reset, RESETS)
        check_choice("serial", self.serial, SERIAL_CODERS)
        check_choice("sequential", self.sequential, SEQUENTIAL_DECODERS)
        check_choice("stream", self.stream, STREAMS)
        check_stages(self.pipeline)
        check_width(self.serial_width)
        if self.fifo_depth:
            check_depth("FIFO", self.fifo_depth)
        if self.ram_depth:
            check_ram(self.ram_depth, self.ram_scrub)
            check_array(self.ram_ports, self.ram_read_latency, self.ram_external)
            if self.no_initial and self.ram_init and not self.ram_external:
                raise Refusal(
                    "--ram-init gives the array initial values, and --no-initial forbids them. "
                    "Leave one out, or add --ram-external for an image to load."
                )
        elif stray := [word for word in self.words() if word.startswith("--ram")]:
            raise Refusal(f"{stray[0]} is an option of the RAM. Add --ram-depth WORDS.")

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Self:
        """From the entries of `values` that are options, and are not None."""
        names = (field.name for field in fields(cls))
        return cls(**{name: values[name] for name in names if values.get(name) is not None})

    @property
    def reset_is_low(self) -> bool:
        """Whether the reset is active at 0."""
        return self.reset.endswith("-low")

    @property
    def reset_is_async(self) -> bool:
        """Whether the reset acts without a clock."""
        return self.reset.startswith("async")

    @property
    def reset_port(self) -> str:
        """The name of the reset input."""
        return "rst_n" if self.reset_is_low else "rst"

    @property
    def ram_wakes_late(self) -> bool:
        """Whether the RAM waits one clock after a reset, to keep writes from its array in one."""
        return self.ram_ports == 1 and self.reset_is_async and not self.ram_external

    @property
    def ram_fills(self) -> bool:
        """Whether the RAM zeroes its words after a reset."""
        return not self.ram_no_fill and not self.ram_init

    def ram_storage(self, code: Code) -> Storage:
        """How the RAM keeps its words."""
        return Storage(code, (self.ram_depth - 1).bit_length() * self.ram_address_check)

    def ram_messages(self, code: Code) -> dict[int, int] | None:
        """The contents that the file `ram_init` now holds, if one is named."""
        if not self.ram_init:
            return None
        from blockcoder.model.readers.shared.charsets import decode, normalise

        try:
            text = normalise(decode(Path(self.ram_init).read_bytes()))
        except OSError as error:
            raise Refusal(f"Cannot read {self.ram_init}: {error.strerror}.") from None
        return read_memh(text, str(self.ram_init), code.k, self.ram_depth)

    def for_code(self, code: Code) -> Self:
        """With the defaults that the code calls for in place of those that it rules out."""
        is_streamed = not has_parallel_decoder(code)
        is_wanted = is_streamed and self.sequential == "none" and not obstacle(code, code.t)
        return replace(
            self,
            serial="lean"
            if (is_streamed or code.symbol_bits > 1) and code.is_systematic
            else self.serial,
            serial_width=beat_width(code, self.serial_width),
            sequential="correct" if is_wanted else self.sequential,
        )

    def drive(self, name: str, value: int) -> tuple[str, int]:
        """The port and value for a bench's input, where `rst` is always active high."""
        return (
            ("rst_n", int(not value)) if name == "rst" and self.reset_is_low else (name, int(value))
        )

    def words(self) -> list[str]:
        """The command-line words that give these options."""
        words = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                words.append("--" + field.name.replace("_", "-"))
                text = ",".join(value) if isinstance(value, tuple) else str(value)
                words += [] if value is True else [text]
        return words
