"""The files of one module: its Verilog, and its VHDL twin, from the same circuits."""

from blockcoder.hdl.kinds import Block
from blockcoder.hdl.kinds.top import Top
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.folder import ModuleInfo
from blockcoder.hdl.output.header import header
from blockcoder.hdl.output.netlist.traversal import WalkedPlans, circuits_of
from blockcoder.hdl.output.verilog import module as verilog
from blockcoder.hdl.output.verilog.names import KEYWORDS
from blockcoder.hdl.output.vhdl import entity as vhdl
from blockcoder.model.code import Code
from blockcoder.model.text.equations import VERILOG, VHDL


def module_files(
    module: ModuleInfo,
    block: Block,
    code: Code,
    options: Options,
    command: str,
    walked: WalkedPlans,
) -> dict[str, str]:
    top = Top(block, options)
    circuits = circuits_of(top, module.name, top.ports, KEYWORDS, walked)
    languages = [(module.file, VERILOG, verilog.file_text)]
    languages += [(module.twin, VHDL, vhdl.file_text)] * options.vhdl
    return {
        file: header(module.name, block, code, options, command, notation)
        + f"\n{text(circuits, initial=not options.no_initial)}"
        for file, notation, text in languages
    }
