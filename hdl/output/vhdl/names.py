"""Identifiers that are legal in VHDL-93 and VHDL-2008."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from blockcoder.hdl.output.netlist.namespace import Namespace
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option

_KEYWORDS = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin
block body buffer bus case component configuration constant context cover default disconnect downto
else elsif end entity exit fairness file for force function generate generic group guarded if
impure in inertial inherit inout is label library linkage literal loop map mod nand new next nor not
null of on open or others out package parameter port postponed private procedure process property
protected pure range record register reject release rem report restrict restrict_guarantee return
rol ror select sequence severity shared signal sla sll sra srl strong subtype then to transport
type unaffected units until use variable view vmode vprop vunit wait when while with xnor xor
"""
# What the files take from the libraries or declare themselves. A signal would hide it.
_IN_USE = """
ieee std work rtl std_logic std_logic_vector signed unsigned boolean string true false resize
shift_left shift_right to_integer to_unsigned rising_edge falling_edge keep_hierarchy
mux to_logic and_all or_all xor_all sel when_1 when_0 holds vec acc i
"""
RESERVED = frozenset((_KEYWORDS + _IN_USE).split())


def check_vhdl_name(name: str, folder: Path, files: Iterable[str]) -> None:
    """Refuse a name that cannot start those of entities, or that VHDL confuses with another.

    A reserved word will do, since the kind of module always follows it.
    """
    if "" in name.split("_"):
        raise Refusal(
            f"VHDL allows an underscore only between letters or digits, so {name}_encoder is no "
            f"name for an entity. Choose another {option('name')}, or leave out {option('vhdl')}."
        )
    ours = {file.lower(): file for file in files}
    for path in sorted(folder.glob("*.vhd")):
        file = ours.get(path.name.lower())
        if file is not None and file != path.name:
            raise Refusal(
                f"VHDL ignores case, so {Path(file).stem} would be the same "
                f"entity as that in {path}. Choose another {option('name')} or "
                f"{either(command='--out', python='folder')}."
            )


class Names:
    """The identifiers of one entity, by those in the Verilog.

    Each keeps its name, unless VHDL reserves that or it is taken: then `_i` follows.
    """

    def __init__(self, first: Iterable[str]) -> None:
        self._namespace = Namespace(RESERVED)
        self._given: dict[str, str] = {}
        self.enter(first)

    def enter(self, names: Iterable[str]) -> None:
        """Give these their identifiers now, before any later name can take one."""
        for name in names:
            if name not in self._given:
                self._given[name] = self.fresh(name, f"{name}_i")

    def __getitem__(self, name: str) -> str:
        if name not in self._given:
            self.enter([name])
        return self._given[name]

    def label(self, instance: str, ports: Sequence[str]) -> None:
        """Name an instance, and keep INSTANCE_PORT free for each of its ports.

        GHDL's synthesis gives those names to wires of its own, whether or not they are taken.
        """
        label = instance
        is_free = self._namespace.is_free
        while not (is_free(label) and all(is_free(f"{label}_{port}") for port in ports)):
            label += "_i"
        self._given[instance] = self.fresh(label)
        for port in ports:
            self.fresh(f"{label}_{port}")

    def fresh(self, *wishes: str) -> str:
        """A new identifier: the first of the wishes that is free."""
        return self._namespace.claim(*wishes)

    def redirect(self, name: str, wish: str) -> None:
        """From now on, a new signal stands for this one."""
        self._given[name] = self.fresh(wish, f"{name}_inside")
