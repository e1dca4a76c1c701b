"""A generated folder as its manifest describes it, and the results recorded in it.

The manifest is `NAME.json`. It holds the code, the options, and the ports of each module.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from blockcoder.hdl.kinds import KINDS, Block
from blockcoder.hdl.kinds.top import ports_of
from blockcoder.hdl.modules import choose_kinds, inspected
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.files import write_files
from blockcoder.hdl.output.verilog.names import check_name
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import (
    REVISION,
    NoManifest,
    from_manifest,
    manifest_field,
    read_manifest,
    to_manifest,
)
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either


class PortInfo(NamedTuple):
    name: str
    is_input: bool
    width: int

    @property
    def is_clock(self) -> bool:
        """Whether it is `clk`, or one of several clocks, such as `in_clk`."""
        return self.name.split("_")[-1] == "clk"


class ModuleInfo(NamedTuple):
    """`kind` is the part of the module's name after the design's: `encoder`, `serial_decoder`, …"""

    kind: str
    name: str
    ports: tuple[PortInfo, ...]
    latency: str

    @classmethod
    def of(cls, design_name: str, block: Block) -> ModuleInfo:
        """The description of a module that is about to be written."""
        ports = tuple(
            PortInfo(name, port.is_input, len(port.signal))
            for name, port in ports_of(block).items()
        )
        return cls(block.kind.name, f"{design_name}_{block.kind.name}", ports, block.latency)

    @property
    def file(self) -> str:
        """The name of its Verilog file."""
        return f"{self.name}.v"

    @property
    def twin(self) -> str:
        """The name of its VHDL file, if it has one."""
        return f"{self.name}.vhd"

    @property
    def clocks(self) -> list[str]:
        """The names of its clock ports."""
        return [port.name for port in self.ports if port.is_clock]

    @property
    def clocked(self) -> bool:
        """Whether it has a clock."""
        return bool(self.clocks)

    def to_json(self) -> dict[str, Any]:
        """Its entry in the manifest."""
        ports = [[p.name, "input" if p.is_input else "output", p.width] for p in self.ports]
        return {"kind": self.kind, "latency": self.latency, "ports": ports}

    @classmethod
    def from_json(cls, design_name: str, entry: Any) -> ModuleInfo:
        """From its entry in the manifest."""
        damaged = Refusal("The manifest's list of modules is damaged. Generate the folder again.")
        try:
            kind = entry["kind"]
            latency = str(entry["latency"])
            ports = tuple(
                PortInfo(name, direction == "input", int(width))
                for name, direction, width in entry["ports"]
            )
            names = [kind, *(port.name for port in ports)]
            are_plain_names = all(re.fullmatch("[a-z][a-z0-9_]*", name) for name in names)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise damaged from None
        if not are_plain_names:
            raise damaged
        return cls(kind, f"{design_name}_{kind}", ports, latency)


@dataclass(frozen=True)
class Design:
    """What `generate` wrote for one code."""

    folder: Path
    name: str
    code: Code
    options: Options
    modules: tuple[ModuleInfo, ...]
    command: str
    revision: int = REVISION

    @classmethod
    @checked
    def load(cls, path: AnyPath) -> Design:
        """From a manifest, or from a folder that holds just one."""
        designs = load_designs(Path(path))
        if len(designs) > 1:
            raise Refusal(f"{path} holds several designs. Name one: {designs[0].manifest_path}.")
        return designs[0]

    @property
    def manifest_path(self) -> Path:
        """Where `NAME.json` is."""
        return self.folder / f"{self.name}.json"

    def to_manifest(self) -> dict[str, Any]:
        """The manifest, but for the list of files."""
        return {
            **to_manifest(self.code, self.name),
            **self.options.manifest_entries(self.code),
            "command": self.command,
            "options": asdict(self.options.with_copied_files(f"{self.name}_")),
            "modules": [module.to_json() for module in self.modules],
        }

    def module(self, kind: str) -> ModuleInfo:
        """The module of this kind, such as `decoder`."""
        for module in self.modules:
            if module.kind == kind:
                return module
        kinds = ", ".join(module.kind for module in self.modules)
        raise Refusal(f"{self.name} has no module {kind!r}. Choose from {kinds}.")

    def source(self, module: ModuleInfo) -> Path:
        """Where the Verilog of a module is."""
        return self.folder / module.file

    def twins(self) -> list[Path]:
        """Where the VHDL files are, if any were asked for."""
        if not self.options.vhdl:
            return []
        return [self.folder / module.twin for module in self.modules]

    def images(self) -> list[Path]:
        """Where the files with a RAM's first words are, if there are any."""
        return sorted(self.folder.glob(f"{self.name}_ram_*.hex"))

    def digest(self) -> str:
        """A hash of the manifest, the Verilog and the RAM's images as they stand now."""
        paths = [self.manifest_path, *map(self.source, self.modules), *self.images()]
        digests = [hashlib.sha256(path.read_bytes()).digest() for path in paths]
        return hashlib.sha256(b"".join(digests)).hexdigest()

    def _record_name(self, check: str) -> str:
        return f"results/{self.name}.{check}.json"

    def record(self, check: str, result: Any, digest: str) -> None:
        """Keep a result for the datasheet, with the `digest()` taken before the check ran.

        A read-only folder can still be checked; it just keeps no record.
        """
        text = json.dumps({"digest": digest, "result": result}, indent=1) + "\n"
        with suppress(Refusal):
            write_files(self.folder, {self._record_name(check): text})

    def recorded(self, check: str) -> Any:
        """The result that `record` kept, if it was for these very files; else None."""
        try:
            entry = json.loads((self.folder / self._record_name(check)).read_bytes())
            return entry["result"] if entry["digest"] == self.digest() else None
        except (OSError, ValueError, KeyError, TypeError):
            return None


def _ports_fit(design: Design) -> bool:
    """Whether the listed ports are those that the code and the options give."""
    kinds = [module.kind for module in design.modules]
    possible = {kind.name for kind in choose_kinds(design.code, design.options).kinds}
    if not kinds or not possible.issuperset(kinds):
        return False
    wanted = inspected(design.code, design.options, kinds, partial(ModuleInfo.of, design.name))
    return [module.ports for module in wanted] == [module.ports for module in design.modules]


def _load(path: Path, manifest: Mapping[str, Any]) -> Design:
    """The design in the manifest that was read from `path`, checked against its folder."""
    name = manifest_field(manifest, "name", str)
    check_name(name)
    if path.name != f"{name}.json":
        raise Refusal(f"{path} describes {name}, so it must be called {name}.json.")
    entries = manifest_field(manifest, "modules", list)
    options = Options.pick(manifest_field(manifest, "options", dict))
    design = Design(
        path.parent,
        name,
        from_manifest(manifest),
        options.with_copied_files(str(path.parent / f"{name}_")),
        tuple(ModuleInfo.from_json(name, entry) for entry in entries),
        manifest_field(manifest, "command", str),
        manifest_field(manifest, "revision", int, 1),
    )
    if design.revision > REVISION:
        raise Refusal(f"{path} is from a newer blockcoder. Upgrade blockcoder.")
    if not _ports_fit(design):
        raise Refusal(f"The modules in {path} do not fit its options. Generate the folder again.")
    for module in design.modules:
        if not design.source(module).is_file():
            raise Refusal(f"{design.source(module)} is missing. Generate the folder again.")
    return design


def _has_modules(path: Path) -> bool:
    """A damaged file counts as a manifest, so that its damage is reported."""
    try:
        return "modules" in read_manifest(path)
    except NoManifest:
        return False
    except Refusal:
        return True


def _how_to_generate() -> str:
    return either(command="`blockcoder generate`", python="generate()")


def load_designs(path: Path) -> list[Design]:
    """The design in a manifest, or every design in a folder."""
    if path.is_file():
        return [_load(path, read_manifest(path))]
    if not path.is_dir():
        raise Refusal(f"There is no folder {path}. Write one with {_how_to_generate()}.")
    # Other JSON files may share the folder; a manifest is known by the Verilog named after it.
    manifests = []
    for file in sorted(path.glob("*.json")):
        has_verilog = any((path / f"{file.stem}_{kind}.v").is_file() for kind in KINDS)
        if has_verilog and _has_modules(file):
            manifests.append(file)
    if not manifests:
        raise Refusal(
            f"{path} holds no generated design (NAME.json beside NAME_encoder.v). "
            f"Name the folder that {_how_to_generate()} wrote."
        )
    return [_load(file, read_manifest(file)) for file in manifests]
