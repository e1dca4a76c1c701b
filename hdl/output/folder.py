"""A generated folder: writing it safely, reading it back, and the results recorded in it."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.files import check_writable, write_files
from blockcoder.hdl.output.verilog.names import check_name
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal
from blockcoder.model.manifest import from_manifest, manifest_field, read_manifest


class PortInfo(NamedTuple):
    name: str
    is_input: bool
    width: int


class ModuleInfo(NamedTuple):
    """`kind` is the part of the module's name after the design's: `encoder`, `serial_decoder`, …"""

    kind: str
    name: str
    ports: tuple[PortInfo, ...]
    latency: str

    @property
    def file(self) -> str:
        return f"{self.name}.v"

    @property
    def clocked(self) -> bool:
        return any(port.name == "clk" for port in self.ports)

    def to_json(self) -> dict[str, Any]:
        ports = [[p.name, "input" if p.is_input else "output", p.width] for p in self.ports]
        return {"kind": self.kind, "latency": self.latency, "ports": ports}

    @classmethod
    def from_json(cls, design_name: str, entry: Any) -> ModuleInfo:
        try:
            kind, latency = entry["kind"], str(entry["latency"])
            ports = tuple(PortInfo(n, way == "input", int(w)) for n, way, w in entry["ports"])
            if all(re.fullmatch("[a-z][a-z0-9_]*", n) for n in (kind, *(p.name for p in ports))):
                return cls(kind, f"{design_name}_{kind}", ports, latency)
        except (KeyError, TypeError, ValueError):
            pass
        raise Refusal("The manifest's list of modules is damaged. Generate the folder again.")


@dataclass(frozen=True)
class Design:
    """What `generate` wrote for one code."""

    folder: Path
    name: str
    code: Code
    options: Options
    modules: tuple[ModuleInfo, ...]
    command: str

    @classmethod
    def load(cls, path: str | Path) -> Design:
        """From a manifest, or from a folder that holds just one."""
        designs = load_designs(Path(path))
        if len(designs) > 1:
            raise Refusal(f"{path} holds several designs. Name one: {designs[0].manifest_path}.")
        return designs[0]

    @property
    def manifest_path(self) -> Path:
        return self.folder / f"{self.name}.json"

    def module(self, kind: str) -> ModuleInfo:
        for module in self.modules:
            if module.kind == kind:
                return module
        kinds = ", ".join(module.kind for module in self.modules)
        raise Refusal(f"{self.name} has no module {kind!r}. Choose from {kinds}.")

    def source(self, module: ModuleInfo) -> Path:
        return self.folder / module.file

    def digest(self) -> str:
        """A hash of the manifest and the Verilog as they stand now."""
        paths = [self.manifest_path, *map(self.source, self.modules)]
        parts = (hashlib.sha256(path.read_bytes()).digest() for path in paths)
        return hashlib.sha256(b"".join(parts)).hexdigest()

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
    code, options = design.code, design.options
    words = {"message": code.k, "codeword": code.n, "received": code.n, "syndrome": code.r}
    for module in design.modules:
        widths = {port.name: port.width for port in module.ports}
        wanted: dict[str, int | None] = dict.fromkeys(["rst", "rst_n"])
        wanted[options.reset_port] = 1 if module.clocked else None
        if module.kind in ("encoder", "decoder"):
            wanted |= {port: width for port, width in words.items() if port in widths}
            wanted["enable"] = 1 if options.pipeline else None
        if module.kind == "decoder":
            wanted["codeword"] = code.n if options.codeword_output else None
        if module.kind.startswith("serial"):
            wanted["in_data"] = options.serial_width
        if any(widths.get(port) != width for port, width in wanted.items()):
            return False
    return bool(design.modules)


def _load(path: Path, manifest: Mapping[str, Any]) -> Design:
    name = manifest_field(manifest, "name", str)
    check_name(name)
    if path.name != f"{name}.json":
        raise Refusal(f"{path} describes {name}, so it must be called {name}.json.")
    entries = manifest_field(manifest, "modules", list)
    design = Design(
        path.parent,
        name,
        from_manifest(manifest),
        Options.pick(manifest_field(manifest, "options", dict)),
        tuple(ModuleInfo.from_json(name, entry) for entry in entries),
        manifest_field(manifest, "command", str),
    )
    if not _ports_fit(design):
        raise Refusal(f"The modules in {path} do not fit its options. Generate the folder again.")
    for module in design.modules:
        if not design.source(module).is_file():
            raise Refusal(f"{design.source(module)} is missing. Generate the folder again.")
    return design


def load_designs(path: Path) -> list[Design]:
    """The design in a manifest, or every design in a folder."""
    if path.is_file():
        return [_load(path, read_manifest(path))]
    if not path.is_dir():
        raise Refusal(f"There is no folder {path}. Write one with `blockcoder generate`.")
    # Other JSON files may share the folder; a manifest is known by the Verilog named after it.
    manifests = [
        file for file in sorted(path.glob("*.json")) if any(path.glob(f"{file.stem}_*coder.v"))
    ]
    if not manifests:
        raise Refusal(
            f"{path} holds no generated design (NAME.json beside NAME_encoder.v). "
            "Name the folder that `blockcoder generate` wrote."
        )
    return [_load(file, read_manifest(file)) for file in manifests]


def _earlier_files(manifest_path: Path) -> list[str]:
    """What an earlier run wrote under this name. Someone else's file is not overwritten."""
    if not manifest_path.exists():
        return []
    try:
        listed = read_manifest(manifest_path).get("files", [])
    except Refusal:
        raise Refusal(
            f"{manifest_path} exists and is not a manifest, so it is left alone. "
            "Move it, or choose another --name or --out."
        ) from None
    inside = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*")
    names = listed if isinstance(listed, list) else []
    return [name for name in names if isinstance(name, str) and inside.fullmatch(name)]


def _is_foreign(path: Path, name: str, text: str) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    present = path.read_text(errors="replace")
    return present != text and not re.search(rf"blockcoder generate .*--name {name}\b", present)


def write_design(
    folder: Path, name: str, render: Callable[[], tuple[Design, Mapping[str, str]]]
) -> Design:
    """Check the folder, render, then write all files or none; drop those no longer asked for."""
    check_writable(folder)
    earlier = _earlier_files(folder / f"{name}.json")
    design, files = render()
    for file in (file for file in files if file not in (*earlier, f"{name}.json")):
        if _is_foreign(folder / file, name, files[file]):
            raise Refusal(
                f"{folder / file} exists and was not generated as {name}, so it is left alone. "
                "Move it, or choose another --name or --out."
            )
    write_files(folder, files, remove=[file for file in earlier if file not in files])
    return design
