"""From a code and a board to a bitstream, and onto the board.

The bring-up design is a self-test of the code, with a console on the UART. `pipeline` is the number
of register stages in its decoder, and `divide` slows the board's clock.
"""

import json
import math
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from amaranth.build import Platform
from amaranth.build.run import BuildPlan, LocalBuildProducts

from blockcoder.hdl.boards.platforms import placer, programmer, usable_platform
from blockcoder.hdl.boards.protocol import DEFAULT_BAUD
from blockcoder.hdl.boards.top import BoardTop
from blockcoder.hdl.output.edits import replace_generated
from blockcoder.hdl.output.files import check_writable, write_files
from blockcoder.hdl.planning.decoders.plan import plan_decoder
from blockcoder.hdl.planning.logic.pipeline import MAX_STAGES
from blockcoder.hdl.planning.logic.target import TARGETS
from blockcoder.hdl.tools.synthesis.measure import does_not_fit
from blockcoder.hdl.tools.toolchain import PACKAGES, ToolFailed, run_tool, warm_up
from blockcoder.model.code import Code
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option, setting
from blockcoder.support.terminal import Progress, quiet

NAME = "top"
CHECKSUMS = "checksums.json"
DIVISORS = (1, 2, 4, 8, 16, 32, 64)
# A LUT and its routing, roughly, by device family. Only the first guess at a pipeline uses it.
NANOSECONDS_A_LEVEL = {"iCE40UP": 5.0, "iCE5": 5.0, "iCE40LP": 3.0, "": 2.0}
LEVELS_AROUND_THE_DECODER = 2
# A divided clock leaves this much room, since the next placement will differ.
MARGIN = 1.05


class BuildFailed(Exception):
    """The design does not fit, misses its clock or could not be loaded. The text gives advice."""


class Build(NamedTuple):
    """`bitstream` is None where only a build plan for a vendor's tools was written.

    `usage` gives the used and the available cells of each kind.
    """

    folder: Path
    clock_mhz: float
    pipeline: int
    leds: int
    has_button: bool
    has_uart: bool
    bitstream: Path | None = None
    fmax_mhz: float | None = None
    usage: dict[str, tuple[int, int]] | None = None


def _estimated_stages(code: Code, platform: Platform, divide: int) -> int:
    """The pipeline stages that the decoder is likely to need at the board's clock."""
    device = str(getattr(platform, "device", ""))
    ns_a_level = next(ns for family, ns in NANOSECONDS_A_LEVEL.items() if device.startswith(family))
    decoder = plan_decoder(code, TARGETS["lut4"], False, False)
    seconds = (decoder.depth + LEVELS_AROUND_THE_DECODER) * ns_a_level * 1e-9
    return min(int(seconds * platform.default_clk_frequency / divide), MAX_STAGES)


def _environment_variable(tool: str) -> str:
    """The environment variable under which Amaranth looks for a tool."""
    return tool.upper().replace("-", "_")


def _installed(tool: str, variable: str) -> str | None:
    """The path of a tool, which the environment variable may give, or None if it is missing."""
    return shutil.which(os.environ.get(variable, tool))


def _run_extra_step(tool: str, arguments: list[str], scratch: Path, progress: Progress) -> None:
    """Run a board's own tool, which adapts the bitstream to its programmer, if it is installed."""
    path = _installed(tool, _environment_variable(tool))
    if path is None:
        progress(f"{tool} is missing. Before loading, run: {shlex.join([tool, *arguments])}")
    elif subprocess.run([path, *arguments], cwd=scratch).returncode:
        raise BuildFailed(f"{tool} failed.")


def _run_plan(plan: BuildPlan, scratch: Path, progress: Progress) -> None:
    """Run the commands of Amaranth's build plan in the scratch folder, with YoWASP's tools."""
    write_files(scratch, plan.files)
    for tool, *arguments in json.loads(plan.files[f"{plan.script}.json"])["commands"]:
        if tool not in PACKAGES:
            _run_extra_step(tool, arguments, scratch, progress)
            continue
        warm_up(tool, progress)
        progress(f"Running {tool} ...")
        if tool.startswith("nextpnr"):
            arguments += ["--report", "report.json", "--timing-allow-fail"]
        try:
            run_tool(tool, arguments, scratch)
        except ToolFailed as failure:
            if not does_not_fit(failure.log):
                raise BuildFailed(str(failure)) from None
            raise BuildFailed(
                "The design does not fit. Choose a larger board, a shorter code or a lower "
                f"{option('t')}.\n{failure}"
            ) from None


@checked
def build_bitstream(
    code: Code,
    board: type[Platform],
    folder: AnyPath,
    *,
    baud: int = DEFAULT_BAUD,
    pipeline: int | None = None,
    divide: int | None = None,
    progress: Progress = quiet,
) -> Build:
    """Build the bring-up design for a board into the folder.

    Left at None, `pipeline` is estimated, and `divide` is raised if timing calls for it.
    """
    if code.depth > 1:
        raise Refusal(
            f"The bring-up design tests one word's coders. Leave {option('interleave')} out."
        )
    if divide not in (None, *DIVISORS):
        raise Refusal(f"The clock is divided by one of {DIVISORS}, not by {divide}.")
    platform = usable_platform(board)
    divisor = 1 if divide is None else divide
    folder = Path(folder)
    check_writable(folder)
    stages = _estimated_stages(code, platform, divisor) if pipeline is None else pipeline
    try:
        top = BoardTop(platform, code, baud=baud, pipeline=stages, divide=divisor)
        plan = platform.prepare(top, NAME)
    except Refusal:
        raise
    except Exception as error:
        raise Refusal(
            f"{board.__name__} cannot be set up: {type(error).__name__}: {error}"
        ) from None
    mhz = top.clock_hz / 1e6
    result = Build(folder, mhz, stages, len(top.leds), bool(top.buttons), bool(top.uarts))
    if placer(platform) is None:
        replace_generated(folder, plan.files, CHECKSUMS)
        return result
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as name:
        scratch = Path(name)
        _run_plan(plan, scratch, progress)
        files = {path.name: path.read_bytes() for path in scratch.iterdir() if path.is_file()}
    report = json.loads(files["report.json"])
    # The design's clock is the slowest; a divider or a reset timer is far faster.
    clocks = report["fmax"].values()
    fmax = min(float(clock["achieved"]) for clock in clocks)
    if fmax >= mhz and any(clock["achieved"] < clock["constraint"] for clock in clocks):
        raise BuildFailed("The board's clock is too fast even to be divided. Give it a slower one.")
    if fmax < mhz:
        miss = f"The design reaches {fmax:.1f} MHz, and its clock is {mhz:g} MHz."
        halvings = max(math.ceil(math.log2(MARGIN * mhz / fmax)), 1)
        slower = divisor * 2**halvings
        if divide is not None or slower not in DIVISORS:
            raise BuildFailed(
                f"{miss} Use more than {setting(pipeline=stages)}, or {setting(divide=slower)}."
            )
        progress(f"{miss} Building again with the clock divided by {slower}.")
        return build_bitstream(
            code, board, folder, baud=baud, pipeline=stages, divide=slower, progress=progress
        )
    replace_generated(folder, files, CHECKSUMS)
    usage = {
        kind: (cells["used"], cells["available"])
        for kind, cells in report["utilization"].items()
        if cells["used"]
    }
    bitstream = folder / (f"{NAME}.bin" if f"{NAME}.bin" in files else f"{NAME}.bit")
    return result._replace(bitstream=bitstream, fmax_mhz=fmax, usage=usage)


def check_programmer(board: type[Platform]) -> None:
    """Refuse before a long build if its result could not be loaded."""
    platform = usable_platform(board)
    only_build = either(command="Leave --program out", python="Call only `build_bitstream`")
    if placer(platform) is None:
        raise Refusal(f"This board needs its vendor's tools. {only_build} to get a build plan.")
    if board.toolchain_program is Platform.toolchain_program:
        raise Refusal(f"{board.__name__} names no programmer. {only_build}, and use your own.")
    needed = [
        (_environment_variable(tool), tool)
        for tool in platform.required_tools
        if tool not in PACKAGES
    ]
    own_programmer = programmer(platform)
    if own_programmer is not None:
        needed.append(own_programmer)
    for variable, tool in needed:
        if not _installed(tool, variable):
            package = " (the fpga-icestorm package)" if tool == "iceprog" else ""
            raise Refusal(
                f"This board is programmed with {tool}, which is missing. Install it{package}, or "
                f"set {variable} to its path. {only_build} to get just the bitstream."
            )


@checked
def program_board(board: type[Platform], built: Build) -> None:
    """Load what `build_bitstream` built, with the board's own programmer."""
    kept = f"The bitstream is {built.bitstream}."
    try:
        board().toolchain_program(LocalBuildProducts(str(built.folder)), NAME)
    except FileNotFoundError as error:
        raise BuildFailed(
            f"The programmer {error.filename} is missing. Install it. {kept}"
        ) from None
    except (subprocess.CalledProcessError, OSError) as error:
        raise BuildFailed(
            f"{error} Is the board plugged in, and may you use its port? {kept}"
        ) from None
