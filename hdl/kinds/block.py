"""What all emitted modules have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.options import Options
from blockcoder.hdl.planning.decoders.choice import choose_method, why_no_parallel_decoder
from blockcoder.model.code import Code
from blockcoder.model.limits import fits_matrices
from blockcoder.support.wording import plural

HANDSHAKE = (
    "Data moves on a rising edge of clk where valid and ready are both 1. Either side may stall "
    "at any time. Nothing is taken while the reset is held."
)


class Kind(NamedTuple):
    """A kind of module. `name` follows the design's in the module's own.

    `interface` names its bench in `sim/benches` and in the kit, and `proof` its claims in
    `sim/proof`, if it has any. `option` asks for it, unless it is written by default.
    `obstacle` gives the reason, if there is one, why it cannot be built for a code.
    """

    name: str
    title: str
    build: Callable[["Kind", Code, Options], "Block"]
    interface: str
    proof: str = ""
    encodes: bool = False
    decodes: bool = False
    option: str = ""
    obstacle: Callable[[Code, Options], str | None] = lambda code, options: None


class Block(NamedTuple):
    """One module. `ports` is in order, without the clock and the reset.

    `contract` holds the paragraphs of its header. `identity` stands in for the code's fingerprint
    where the module's words are no plain codewords.
    """

    kind: Kind
    component: wiring.Component
    ports: dict[str, Signal]
    latency: str
    contract: Sequence[str]
    clocked: bool = True
    identity: str = ""


def needs_parallel_decoder(code: Code, options: Options) -> str | None:
    return why_no_parallel_decoder(code)


def needs_matrices(code: Code, options: Options) -> str | None:
    too_large = f"an encoder for all {code.k} bits at once is past the size limit"
    return None if fits_matrices(code.n, code.k) else too_large


class Pins(wiring.Component):
    """A component behind plain ports, each of which stands for some value of it.

    `ports` holds, by name and in order, the flow, the value, and optionally a greater width.
    """

    def __init__(self, inner: wiring.Component, ports: Mapping[str, tuple[Any, ...]]) -> None:
        self.inner = inner
        self._values = {name: Value.cast(port[1]) for name, port in ports.items()}
        super().__init__(
            {name: flow(max([len(value), *width])) for name, (flow, value, *width) in ports.items()}
        )
        self.ports = {name: getattr(self, name) for name in ports}

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules += self.inner
        fields: dict[int, tuple[Value, list[Signal]]] = {}
        for name, value in self._values.items():
            if self.signature.members[name].flow is Out:
                m.d.comb += self.ports[name].eq(value)
            else:
                # The fields of a structure are driven as one, so that they keep the ports' names.
                whole = value if isinstance(value, Signal) else value.value
                fields.setdefault(id(whole), (whole, []))[1].append(self.ports[name])
        m.d.comb += [whole.eq(Cat(parts)) for whole, parts in fields.values()]
        return m


def stream_pins(component: wiring.Component, *sideband: str) -> dict[str, tuple[Any, ...]]:
    """`in_*` and `out_*` names for the streams `i` and `o`, and for members beside `o`."""
    pins: dict[str, tuple[Any, ...]] = {}
    for prefix, side, flow in (("in", component.i, In), ("out", component.o, Out)):
        pins[f"{prefix}_data"] = (flow, side.payload)
        pins[f"{prefix}_valid"] = (flow, side.valid)
        pins[f"{prefix}_ready"] = (flow.flip(), side.ready)
        if prefix == "in" and "i_last" in component.signature.members:
            pins["in_last"] = (In, component.i_last)
    return pins | {f"out_{name}": (Out, getattr(component, name)) for name in sideband}


def flag_contract(code: Code, options: Options, prefix: str = "") -> list[str]:
    """What the two flags mean, for ports whose names start with `prefix`."""
    unit = "flipped bit" if code.symbol_bits == 1 else "wrong symbol"
    parts = [f"up to {plural(code.t, unit)}"] * (code.t > 0)
    parts += [f"one of the manifest's {len(code.patterns)} patterns"] * bool(code.patterns)
    meaning = (
        f"the syndrome is that of {' or '.join(parts)}, in the message or the check bits, and the "
        "error is undone."
        if parts
        else "always 0, since this decoder only detects."
    )
    lines = [
        f"{prefix}corrected: {meaning}",
        f"{prefix}uncorrectable: any other non-zero syndrome. No bit is flipped. A zero syndrome "
        "raises neither flag.",
    ]
    if options.flags == "fast":
        lines.append(
            f"Fast flags: all this is promised only for up to {code.d_at_least - 1 - code.t} "
            "errors. Beyond that the message and the flags are unspecified."
        )
    return [*lines, f"Decoded by {choose_method(code).name}."]
