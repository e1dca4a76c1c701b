"""Reading one Verilog file with Yosys."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from blockcoder.hdl.tools.toolchain import ToolFailed, run_tool, run_yosys

FLATTEN = "setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten"


@contextmanager
def folder_with(source: Path) -> Iterator[Path]:
    """A scratch folder that has the file as `design.v`. A tool's complaints get its own name."""
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as name:
        Path(name, "design.v").write_bytes(source.read_bytes())
        try:
            yield Path(name)
        except ToolFailed as failure:
            raise ToolFailed(failure.tool, failure.log.replace("design.v", source.name)) from None


def combinational_loop(source: Path, top: str) -> str | None:
    """If the module has a combinational loop, words for it that name the signals on it."""
    script = f"read_verilog -sv design.v; hierarchy -top {top}; proc -noopt; {FLATTEN}"
    with folder_with(source) as folder:
        log = run_tool("yosys", ["-p", f"{script}; check"], folder)
        warning = re.search(r"found logic loop.*\n((?: .*\n)*)", log)
        if warning is None:
            return None
        run_yosys(f"{script}; write_json net.json", folder)
        module = json.loads((folder / "net.json").read_bytes())["modules"][top]
    # The warning lists each cell on the loop, and the output pin and bit by which it leaves.
    bits_on_loop = set()
    for cell, pin, bit in re.findall(r"cell \\?(\S+) .*\n.*--> (\w+)\[(\d+)\]", warning[1]):
        if cell in module["cells"]:
            bits_on_loop.add(module["cells"][cell]["connections"][pin][int(bit)])
    names = [
        name
        for name, net in module["netnames"].items()
        if not net["hide_name"] and not bits_on_loop.isdisjoint(net["bits"])
    ]
    if not names:
        return "a combinational loop"
    return f"a combinational loop through {', '.join(names[:8])}"
