"""The longest path through a netlist of standard cells, from OpenSTA."""

import re
import shutil
import subprocess
from pathlib import Path

from blockcoder.hdl.tools.synthesis.liberty import Library
from blockcoder.hdl.tools.synthesis.measure import Step
from blockcoder.hdl.tools.toolchain import ToolFailed, check_memory
from blockcoder.support.errors import Refusal

MISSING = (
    "Delay needs OpenSTA, and `sta` is not on PATH. Install it with `apt install opensta`, or from "
    "https://github.com/parallaxsw/OpenSTA."
)
_POINT = re.compile(r"^ *-?[\d.]+ +(-?[\d.]+) [v^] (\S+) \((\w+)\)$", re.MULTILINE)


def is_installed() -> bool:
    return bool(shutil.which("sta"))


def _run(folder: Path, *arguments: str) -> str:
    try:
        done = subprocess.run(
            [Path(shutil.which("sta") or "sta").absolute(), *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise Refusal(f"OpenSTA (`sta`) cannot start: {error.strerror}.") from None
    # It carries on after an error, and takes a cell that it could not read for an empty box.
    errors = re.findall(r"^Error.*|.*[Cc]reating black box.*", done.stdout, re.MULTILINE)
    if done.returncode or errors:
        check_memory("OpenSTA", done.stdout)
        raise ToolFailed("OpenSTA", "\n".join(errors[:4]) or done.stdout)
    return done.stdout


def version() -> str:
    return _run(Path.cwd(), "-version").strip()


def _script(top: str, library: Library, is_clocked: bool) -> str:
    clock = "[get_ports clk]" * is_clocked
    return f"""
read_liberty cells.lib
set_cmd_units -time ns -capacitance pF
read_verilog mapped.v
link_design {{{top}}}
create_clock -name ideal -period 1000 {clock}
set inputs [lsearch -all -inline -not -exact [all_inputs] {clock or "none"}]
set_input_delay 0 -clock ideal $inputs
set_output_delay 0 -clock ideal [all_outputs]
set_driving_cell -lib_cell {library.driver} $inputs
set_load {library.load_pf} [all_outputs]
check_setup -no_clock
report_checks -digits 3
"""


def longest_path(
    folder: Path, top: str, library: Library, *, is_clocked: bool
) -> tuple[float, tuple[Step, ...]] | None:
    """Of `mapped.v` on `cells.lib`. A path into a flip-flop includes its setup time.

    None if a flip-flop is not on the rising edge of `clk`.
    """
    (folder / "timing.tcl").write_text(_script(top, library, is_clocked))
    log = _run(folder, "-no_init", "-no_splash", "-exit", "timing.tcl")
    if re.search(r"\(fall edge\)|unclocked register|port 'clk' not found", log):
        return None
    paths = []
    # There is one report for data, and one for the release of an asynchronous reset.
    for report in log.split("Startpoint:")[1:]:
        launch, _, capture = report.partition("data arrival time")
        steps = tuple(
            Step(pin, library.cells[cell].name if cell in library.cells else cell, float(ns))
            for ns, pin, cell in _POINT.findall(launch)
        )
        setup = re.findall(r"(-?[\d.]+) +[\d.]+ +library (?:setup|recovery) time", capture)
        paths.append((round(steps[-1].ns - sum(map(float, setup)), 3), steps))
    if not paths and "No paths found" not in log:
        raise ToolFailed("OpenSTA", log or "`sta` reported no timing.")
    return max(paths, default=(0.0, ()))
