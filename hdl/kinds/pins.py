"""Plain ports, each with a name and a comment, around a component with streams."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import FIELDS

# The comments of the outputs that go with the data.
BESIDE_DATA = {name: comment for name, comment in FIELDS.items() if name != "data"}


class Pin(NamedTuple):
    """A port that stands for some value of the component. `width` may pad it at the top."""

    flow: wiring.Flow
    value: Any
    comment: str
    width: int = 0


class Pins(wiring.Component):
    """The component `inner`, behind these ports, in this order."""

    def __init__(self, inner: wiring.Component, pins: Mapping[str, Pin]) -> None:
        self.inner = inner
        self._values = {name: Value.cast(pin.value) for name, pin in pins.items()}
        members = {}
        for name, pin in pins.items():
            members[name] = pin.flow(max(len(self._values[name]), pin.width))
        super().__init__(members)
        self.ports: dict[str, Signal] = {name: getattr(self, name) for name in pins}
        for name, pin in pins.items():
            self.ports[name].attrs["doc"] = pin.comment
        # A member with a comment of its own would be printed beside the port that stands for it.
        for _, _, value in inner.signature.flatten(inner):
            if isinstance(Value.cast(value), Signal):
                Value.cast(value).attrs.pop("doc", None)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules += self.inner
        # The fields of a structure are driven as one, so that they keep the ports' names.
        inputs: dict[int, tuple[Value, list[Signal]]] = {}
        for name, value in self._values.items():
            if self.signature.members[name].flow is Out:
                m.d.comb += self.ports[name].eq(value)
                continue
            structure = value if isinstance(value, Signal) else value.value
            _, ports = inputs.setdefault(id(structure), (structure, []))
            ports.append(self.ports[name])
        for structure, ports in inputs.values():
            m.d.comb += structure.eq(Cat(ports))
        return m


def stream_pins(
    component: wiring.Component, entering: str, leaving: str, *beside_data: str
) -> dict[str, Pin]:
    """`in_*` and `out_*` ports for the streams `i` and `o`, and for members that go with `o`.

    `entering` and `leaving` are the comments of the two data ports.
    """
    pins = {
        "in_data": Pin(In, component.i.payload, entering),
        "in_valid": Pin(In, component.i.valid, "The source offers in_data."),
        "in_ready": Pin(Out, component.i.ready, "This module can take in_data."),
    }
    if "i_last" in component.signature.members:
        pins["in_last"] = Pin(In, component.i_last, "Leaves with this word, as out_last.")
    pins |= {
        "out_data": Pin(Out, component.o.payload, leaving),
        "out_valid": Pin(Out, component.o.valid, "This module offers out_data."),
        "out_ready": Pin(In, component.o.ready, "The sink can take out_data."),
    }
    for name in beside_data:
        pins[f"out_{name}"] = Pin(Out, getattr(component, name), BESIDE_DATA[name])
    return pins


def valid_with_out_data(*members: str) -> dict[str, str]:
    """For `Block.flags_beside_data`: these members of the component go with `out_valid`."""
    return {f"out_{member}": "out_valid" for member in members}
