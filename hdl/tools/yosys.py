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
    """The words "a combinational loop", with the signals on it, if the module has one."""
    script = f"read_verilog -sv design.v; hierarchy -top {top}; proc -noopt; {FLATTEN}"
    with folder_with(source) as folder:
        log = run_tool("yosys", ["-p", f"{script}; check"], folder)
        if not (found := re.search(r"found logic loop.*\n((?: .*\n)*)", log)):
            return None
        run_yosys(f"{script}; write_json net.json", folder)
        module = json.loads((folder / "net.json").read_bytes())["modules"][top]
    steps = re.findall(r"cell \\?(\S+) .*\n.*--> (\w+)\[(\d+)\]", found[1])
    cells = module["cells"]
    bits = {cells[c]["connections"][pin][int(bit)] for c, pin, bit in steps if c in cells}
    nets = module["netnames"].items()
    names = [name for name, net in nets if not net["hide_name"] and bits & set(net["bits"])]
    return "a combinational loop" + f" through {', '.join(names[:8])}" * bool(names)
