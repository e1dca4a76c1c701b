"""A design cut into the modules that a reviewer would draw: one for each named component."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from typing import NamedTuple

from amaranth.hdl import ClockDomain, Fragment, Instance, Module, Signal, Value
from amaranth.hdl._ast import SignalSet
from amaranth.hdl._ir import PortDirection, build_netlist
from amaranth.hdl._nir import Net
from amaranth.hdl._xfrm import TransformedElaboratable
from amaranth.lib import wiring

from blockcoder.hdl.cores.networks import KeptCell
from blockcoder.hdl.cores.planned import Planned, plan_of
from blockcoder.hdl.kinds.top import Port, clock_domain
from blockcoder.hdl.output.netlist.plans import Kept, Plan

CLOCKING = ("clk", "rst", "rst_n")


class Part(NamedTuple):
    """A component that is printed as a module. `title` is the first line of its file."""

    kind: str
    title: str
    ports: Mapping[str, Port]
    inside: Unit | Plan


def _members(component: wiring.Component) -> dict[str, Port]:
    """Inputs first. A constant, such as the `ready` of a stream that never stalls, is no port."""
    ports = {}
    for path, member, value in component.signature.flatten(component):
        signal = Value.cast(value)
        if isinstance(signal, Signal) and len(signal):
            ports["_".join(map(str, path))] = Port(signal, member.flow is wiring.In)
    return dict(sorted(ports.items(), key=lambda item: not item[1].is_input))


def _unwired(fragment: Fragment) -> Planned | None:
    """The component, if this is the fragment that `OUTLINE` left empty for it."""
    planned = (origin for origin in fragment.origins or () if isinstance(origin, Planned))
    return next((component for component in planned if not component.latency), None)


def sole_plan(fragment: Fragment, ports: Mapping[str, Port]) -> Plan | None:
    """The plan, if the module is nothing else and has its very ports."""
    while len(fragment.subfragments) == 1 and not fragment.statements:
        fragment = fragment.subfragments[0][0]
    if (component := _unwired(fragment)) is None:
        return None
    given, own = ([(k, id(p.signal)) for k, p in ps.items()] for ps in (ports, _members(component)))
    return Plan(plan_of(component), tuple(ports)) if given == own else None


def _wired(fragment: Fragment) -> Fragment:
    """With every plan filled in that did not become a part."""
    if component := _unwired(fragment):
        return Fragment.get(component, None)
    fragment.subfragments = [(_wired(inner), *rest) for inner, *rest in fragment.subfragments]
    return fragment


class Unit:
    """The netlist of one module. Each of its `parts` is an instance there, by the same name.

    `kept` has the kept cells by their outputs, and `modules` the netlist's other modules.
    """

    def __init__(self, fragment: Fragment, ports: Mapping[str, Port]) -> None:
        self.ports = dict(ports)
        self.parts: dict[str, Part] = {}
        self._domain: ClockDomain | None = fragment.domains.get("sync")
        self._cut(fragment, ())
        directions = {True: PortDirection.Input, False: PortDirection.Output}
        self.design = _wired(fragment).prepare(
            ports={key: (port.signal, directions[port.is_input]) for key, port in ports.items()}
        )
        self.netlist = build_netlist(self.design)
        self._signals = SignalSet(self.netlist.signals)
        self.kept: dict[Net, Kept] = {}
        self.modules = self._find_kept()
        for name, part in self.parts.items():
            if isinstance(part.inside, Plan):
                continue
            inside = part.inside._signals - SignalSet(p.signal for p in part.ports.values())
            for signal in inside & self._signals:
                raise TypeError(f"{signal!r} crosses the boundary of {name}, and is no member.")
            self._signals |= inside

    def _find_kept(self) -> list[int]:
        signals, paths = self.netlist.signals, set()
        for fragment, info in self.design.fragments.items():
            for origin in fragment.origins or ():
                if isinstance(origin, KeptCell) and fragment is not self.design.fragment:
                    paths.add(info.name)
                    pins = [signals[pin] for pin in origin.inputs.values()]
                    self.kept[signals[origin.output][0]] = Kept(origin.formula, pins)
        return [i for i, module in enumerate(self.netlist.modules) if module.name not in paths]

    def _cut(self, fragment: Fragment, path: tuple[str, ...]) -> None:
        for place, (inner, name, location) in enumerate(fragment.subfragments):
            origin = (inner.origins or [None])[0]
            if type(inner) is not Fragment or isinstance(origin, TransformedElaboratable):
                continue
            steps = (*path, name) if name else path
            if name and isinstance(origin, wiring.Component):
                instance = self._instance("_".join(steps), origin, inner)
                fragment.subfragments[place] = (instance, name, location)
            else:
                self._cut(inner, steps)

    def _instance(self, name: str, component: wiring.Component, fragment: Fragment) -> Instance:
        clocking = {key: Port(Signal(name=key), True) for key in CLOCKING if key in self.ports}
        ports = _members(component)
        inside: Unit | Plan
        if planned := _unwired(fragment):
            inside = Plan(plan_of(planned), tuple(ports))
        else:
            m = Module()
            m.submodules += fragment
            if self._domain is not None:
                clock_domain(m, clocking, self._domain.async_reset)
            inside = Unit(Fragment.get(m, None), clocking | ports)
            ports = inside.ports = clocking | ports if inside._is_clocked(fragment) else ports
        title = (sys.modules[type(component).__module__].__doc__ or "").partition("\n")[0]
        title = re.sub(r"[^ -~]|[`$\\]", "", title)
        self.parts[name] = Part(
            type(component).__name__.replace("_", "").lower(), title, ports, inside
        )
        pins = (
            ("i" if port.is_input else "o", key, (self.ports[key] if key in clocking else port)[0])
            for key, port in ports.items()
        )
        return Instance(name, *pins)

    def _is_clocked(self, fragment: Fragment) -> bool:
        if self._domain is None:
            return False
        inner = next(f for f in self.design.fragments if f.origins == fragment.origins)
        used = self.design.fragments[inner].used_signals
        clocked_parts = ("clk" in part.ports for part in self.parts.values())
        return self._domain.clk in used or self._domain.rst in used or any(clocked_parts)
