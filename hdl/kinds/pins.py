"""Plain ports, each with a name and a comment, around a component with streams."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.beat import FIELDS
from blockcoder.support.numbers import ceil_div

# The comments of the outputs that go with the data.
BESIDE_DATA = {name: comment for name, comment in FIELDS.items() if name != "data"}
# The fields of a beat that have a port of their own in AXI4-Stream. The others share tuser.
AXI_SIGNALS = ("data", "valid", "ready", "keep", "last")


class Pin(NamedTuple):
    """A port that stands for some value of the component.

    `width` may pad it at the top. The value's `reversed_lanes` equal parts are in the opposite
    order on the port. `above` is a further field of an input, which follows the value.
    """

    flow: wiring.Flow
    value: Any
    comment: str
    width: int = 0
    reversed_lanes: int = 1
    above: Value = Const(0, 0)


def _reversed_lanes(value: Value, lanes: int) -> Value:
    if lanes == 1:
        return value
    lane_width = len(value) // lanes
    return Cat(value.word_select(lane, lane_width) for lane in reversed(range(lanes)))


class Pins(wiring.Component):
    """The component `inner`, behind these ports, in this order."""

    def __init__(self, inner: wiring.Component, pins: Mapping[str, Pin]) -> None:
        self.inner = inner
        self._pins = pins
        self._values = {name: Value.cast(pin.value) for name, pin in pins.items()}
        members = {}
        for name, pin in pins.items():
            members[name] = pin.flow(max(len(self._values[name]) + len(pin.above), pin.width))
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
        inputs: dict[int, tuple[Value, list[Value]]] = {}
        for name, value in self._values.items():
            pin = self._pins[name]
            if pin.flow is Out:
                m.d.comb += self.ports[name].eq(_reversed_lanes(value, pin.reversed_lanes))
                continue
            structure = value if isinstance(value, Signal) else value.value
            _, ports = inputs.setdefault(id(structure), (structure, []))
            ports.append(_reversed_lanes(self.ports[name][: len(value)], pin.reversed_lanes))
            if len(pin.above):
                ports.append(self.ports[name][len(value) :])
        for structure, ports in inputs.values():
            m.d.comb += structure.eq(Cat(ports))
        return m


def stream_pins(
    component: wiring.Component, entering: str, leaving: str, *beside_data: str
) -> dict[str, Pin]:
    """`in_*` and `out_*` ports for the streams `i` and `o`, and for members that go with `o`.

    `entering` and `leaving` are the comments of the two data ports.
    """
    payload = component.i.payload
    fields = payload.shape().members if isinstance(payload, data.View) else {}
    pins = {
        "in_data": Pin(In, payload.data if fields else payload, entering),
        "in_valid": Pin(In, component.i.valid, "The source offers in_data."),
        "in_ready": Pin(Out, component.i.ready, "This module can take in_data."),
    }
    comments = BESIDE_DATA | {"last": "This is the last beat of its frame."}
    for name in fields:
        if name != "data":
            pins[f"in_{name}"] = Pin(In, payload[name], comments[name])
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


def _axi_name(port: re.Match[str]) -> str:
    side, signal = port.groups()
    if signal in AXI_SIGNALS:
        return f"{'s' if side == 'in' else 'm'}_axis_t{signal}"
    if signal not in BESIDE_DATA:
        return port[0]
    return f"s_axis_tuser.{signal}" if side == "in" else signal


def in_axi_names(text: str) -> str:
    """The text with AXI4-Stream's name for each plain port. A flag is just a field of tuser.

    >>> in_axi_names("in_valid, out_data and out_corrected")
    's_axis_tvalid, m_axis_tdata and corrected'
    """
    return re.sub(r"\b(in|out)_([a-z_]+)", _axi_name, text)


def _input_user(plain: Mapping[str, Pin], reversed_lanes: int) -> Pin:
    """s_axis_tuser, which holds `in_erased`, `in_t` or both."""
    if "in_erased" not in plain:
        return plain["in_t"]._replace(comment="{t}")
    erased = plain["in_erased"]._replace(comment="{erased}", reversed_lanes=reversed_lanes)
    if "in_t" not in plain:
        return erased
    return erased._replace(comment="{t, erased}", above=plain["in_t"].value)


def as_axi(
    plain: Mapping[str, Pin], reversed_lanes: int = 1
) -> tuple[dict[str, Pin], dict[str, str]]:
    """The same ports under AXI's names, with data in whole bytes and the flags in `tuser`.

    Also returns the `Block.flags_beside_data` of these ports.
    """
    pins = {}
    flags = {}
    for name, pin in plain.items():
        signal = name.partition("_")[2]
        if name in ("in_erased", "in_t"):
            pins["s_axis_tuser"] = _input_user(plain, reversed_lanes)
            continue
        if signal not in AXI_SIGNALS:
            flags[signal] = pin.value
            continue
        pin = pin._replace(comment=in_axi_names(pin.comment))
        if signal in ("data", "keep"):
            pin = pin._replace(reversed_lanes=reversed_lanes)
        if signal == "data":
            pin = pin._replace(width=ceil_div(len(pin.value), 8) * 8)
        pins[in_axi_names(name)] = pin
    if flags:
        fields = ", ".join(reversed(flags))
        pins["m_axis_tuser"] = Pin(Out, Cat(flags.values()), "{" + fields + "}")
    beside_data = [
        name for name in ("m_axis_tkeep", "m_axis_tlast", "m_axis_tuser") if name in pins
    ]
    return pins, dict.fromkeys(beside_data, "m_axis_tvalid")
