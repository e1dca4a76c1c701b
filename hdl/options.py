"""The options of `generate`. Each field is the command-line flag of the same name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from blockcoder.hdl.cores.arguments import (
    FLAGS,
    beat_width,
    check_array,
    check_depth,
    check_ram,
    check_width,
)
from blockcoder.hdl.planning.decoders.choice import has_parallel_decoder
from blockcoder.hdl.planning.logic.pipeline import check_stages
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.hdl.planning.sequential.shape import obstacle
from blockcoder.model.code import Code
from blockcoder.model.stored.ram_words import Storage
from blockcoder.readers.images.memh import read_memh
from blockcoder.support.arguments import AnyPath, check_choice, converted
from blockcoder.support.errors import Refusal

RESETS = ("sync", "sync-low", "async", "async-low")
SERIAL_CODERS = ("textbook", "lean")
SEQUENTIAL_DECODERS = ("none", "correct", "locate")
STREAMS = ("none", "plain", "axi")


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
        from blockcoder.readers.shared.charsets import decode, normalise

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
