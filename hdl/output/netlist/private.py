"""Everything that this project takes from Amaranth's private modules.

These may change in any release of Amaranth, which is why its version is held. No other file may
import them, and import-linter checks that. `nir` is Amaranth's netlist: numbered cells, whose
output bits are the nets.
"""

from amaranth.hdl import _nir as nir
from amaranth.hdl._ast import SignalDict, SignalSet
from amaranth.hdl._ir import NetlistEmitter, PortDirection, build_netlist
from amaranth.hdl._xfrm import TransformedElaboratable

__all__ = [
    "NetlistEmitter",
    "PortDirection",
    "SignalDict",
    "SignalSet",
    "TransformedElaboratable",
    "build_netlist",
    "nir",
]
