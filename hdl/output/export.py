"""From a code to the text of every file in its folder."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from amaranth.hdl import ClockDomain, Elaboratable, Module, Signal
from amaranth.lib import wiring

from blockcoder.hdl.kinds import Block, blocks
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.folder import Design, ModuleInfo, PortInfo, write_design
from blockcoder.hdl.output.header import header
from blockcoder.hdl.output.verilog.module import Port, module_text
from blockcoder.hdl.output.verilog.names import check_name
from blockcoder.hdl.planning.decoders.choice import choose_method
from blockcoder.model.code import Code
from blockcoder.model.manifest import default_name, manifest_text, to_manifest


class Top(Elaboratable):
    """A block with its clock and its style of reset: all that one emitted module holds."""

    def __init__(self, block: Block, options: Options) -> None:
        self._block, self._options = block, options
        self.ports: dict[str, Port] = {}
        if block.clocked:
            self.domain = ClockDomain("sync", async_reset=options.reset_is_async)
            self._reset = Signal(name="rst_n", init=1) if options.reset_is_low else self.domain.rst
            if options.reset_is_low:
                self.domain.rst.name = ""
            self.ports["clk"] = Port(self.domain.clk, True)
            self.ports[options.reset_port] = Port(self._reset, True)
        members = block.component.signature.flatten(block.component)
        inputs = {id(value) for _, member, value in members if member.flow is wiring.In}
        for name, signal in block.ports.items():
            self.ports[name] = Port(signal, id(signal) in inputs)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules += self._block.component
        if self._block.clocked:
            m.domains.sync = self.domain
            if self._options.reset_is_low:
                m.d.comb += self.domain.rst.eq(~self._reset)
        return m

    def describe(self, name: str) -> ModuleInfo:
        block = self._block
        ports = (PortInfo(key, p.is_input, len(p.signal)) for key, p in self.ports.items())
        return ModuleInfo(block.kind, f"{name}_{block.kind}", tuple(ports), block.latency)


def generate(
    code: Code,
    out: str | Path | None = None,
    *,
    name: str | None = None,
    options: Options | None = None,
    request: Sequence[str] = (),
) -> Design:
    """Write the Verilog and the manifest into `out`, by default `build/NAME`.

    `request` holds the command-line words that choose the code, for the files' headers. Without
    it, the headers point to the manifest.
    """
    name = default_name(code) if name is None else name
    options = options or Options()
    check_name(name)
    choose_method(code)
    chooser = request or ["--code", f"{name}.json"]
    command = " ".join(["blockcoder generate", *chooser, "--name", name, *options.words()])
    folder = Path("build", name) if out is None else Path(out)

    def render() -> tuple[Design, dict[str, str]]:
        files, modules = {}, []
        for block in blocks(code, options):
            top = Top(block, options)
            module = top.describe(name)
            modules.append(module)
            contract = header(module.name, block, code, options, command)
            files[module.file] = f"{contract}\n{module_text(top, module.name, top.ports)}"
        design = Design(folder, name, code, options, tuple(modules), command)
        if options.kit:
            from blockcoder.hdl.output.kit import kit_files

            files |= kit_files(design)
        manifest = to_manifest(code, name) | {
            "command": command,
            "options": asdict(options),
            "modules": [module.to_json() for module in modules],
            "files": sorted(files),
        }
        return design, files | {design.manifest_path.name: manifest_text(manifest)}

    return write_design(folder, name, render)
