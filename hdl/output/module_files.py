"""The files of one module: its Verilog, its VHDL twin from the same circuits, and any images.

A twin is the same module in VHDL. An image is a file of initial contents for a RAM. `walked` keeps
the work on logic that several modules hold, such as the encoder.
"""

from blockcoder.hdl.kinds import Block
from blockcoder.hdl.kinds.top import Top
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.output.header import header
from blockcoder.hdl.output.netlist.traversal import WalkedPlans, circuits_of
from blockcoder.hdl.output.verilog import module as verilog
from blockcoder.hdl.output.verilog.names import KEYWORDS
from blockcoder.hdl.output.vhdl import entity as vhdl
from blockcoder.model.text.equations import VERILOG, VHDL


def module_files(
    design: Design, module: ModuleInfo, block: Block, walked: WalkedPlans
) -> dict[str, str]:
    """The text of each file, by its name."""
    top = Top(block)
    circuits = circuits_of(top, module.name, top.ports, KEYWORDS, walked)
    languages = [(module.file, VERILOG, verilog.file_text)]
    if design.options.vhdl:
        languages.append((module.twin, VHDL, vhdl.file_text))
    files = {f"{design.name}_{ending}": text for ending, text in block.files.items()}
    for file, notation, printer in languages:
        comment = header(module.name, block, design.code, design.command, notation)
        body = printer(circuits, initial=not design.options.no_initial)
        files[file] = f"{comment}\n{body}"
    return files
