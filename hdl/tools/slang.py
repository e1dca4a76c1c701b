"""Elaborating someone else's Verilog or SystemVerilog into gates, with Yosys's slang front end."""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from blockcoder.hdl.output.files import write_files
from blockcoder.hdl.tools.toolchain import ToolFailed, run_tool
from blockcoder.support.errors import Refusal

SECONDS = 600
# The sandbox has a /tmp of its own, which would hide the user's. So their files get another root.
_HOST = "/host" * (os.name != "nt")
_MOUNTS = {"YOWASP_MOUNT": f"/=.:{_HOST}=/"} if _HOST else {}
IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_$]*"
# Cores that build their matrix in constant functions need far more than the default limits.
_FRONT_END = (
    "read_slang -j 1 -f options.f --max-constexpr-steps 2000000000 --unroll-limit 100000000 "
    "--max-generate-steps 100000000 --max-constexpr-depth 1024 --allow-use-before-declare "
    "--relax-enum-conversions --ignore-timing --ignore-assertions --no-implicit-memories"
)
# No optimisation: it could settle an X, or hide a second driver.
_TO_GATES = (
    "proc -noopt -norom; setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; "
    "flatten; delete t:$print t:$check; pmuxtree; bmuxmap; demuxmap; techmap -map select.v; "
    "simplemap; techmap; write_json net.json"
)
# Yosys's own mapping gives a value to a select that is out of range. This one leaves it X.
_SELECT = r"""
module \$shiftx (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] moved, within_range;
  \$shift #(.A_SIGNED(0), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH),
      .Y_WIDTH(Y_WIDTH)) data (.A(A), .B(B), .Y(moved)),
      range (.A({A_WIDTH{1'b1}}), .B(B), .Y(within_range));
  \$bwmux #(.WIDTH(Y_WIDTH)) pick (.A({Y_WIDTH{1'bx}}), .B(moved), .S(within_range), .Y(Y));
endmodule
"""


def _plain(text: str, pattern: str, what: str) -> str:
    """Users' words go into a script, so they must be able to mean nothing else there."""
    if not re.fullmatch(pattern, text):
        raise Refusal(f"{text[:80]!r} is no {what}.")
    return text


def _reachable(path: str, *, is_folder: bool = False) -> str:
    """The path as the sandbox sees it."""
    if not (Path(path).is_dir() if is_folder else Path(path).is_file()):
        raise Refusal(f"There is no {'folder' if is_folder else 'file'} {path}.")
    whole = Path(path).resolve().as_posix()
    if odd := re.search(r'["\\\n\r]' + r"|[$*?]|\.\.\." * is_folder, whole):
        raise Refusal(f"The front end cannot take {odd[0]!r} in the path {path}. Rename it.")
    return _HOST + whole


def _complaint(log: str) -> str:
    lines = log.strip().splitlines()
    errors = [line for line in lines if re.search(r"(?i)\berror: (?!Design elaboration)", line)]
    text = re.sub(r"(?m)^\W*host/", "/", "\n".join((errors or lines[-3:])[:4]))
    hints = {
        "unknown module|unknown class or package|unknown package": "Name its file as well.",
        "No such file": "Name the folder with --include DIR.",
        "unknown macro": "Name the file that defines it first, or use --define NAME.",
        "not a valid top-level": "Check --top, and set open parameters with --param NAME=VALUE.",
    }
    return "\n".join([text, *(hint for sign, hint in hints.items() if re.search(sign, text))])


def _run(steps: str, scratch: Path) -> str:
    try:
        return run_tool("yosys", ["-p", f"{_FRONT_END} {steps}"], scratch, SECONDS, _MOUNTS)
    except subprocess.TimeoutExpired:
        raise Refusal(f"The design was not elaborated in {SECONDS} s. Name --top.") from None


def _options(top: str | None, params: Mapping[str, str], includes: Sequence[str]) -> str:
    options = [f'-I "{_reachable(path, is_folder=True)}"' for path in includes]
    options += [] if top is None else [f"--top '{_plain(top, IDENTIFIER, 'module name')}'"]
    for key, value in params.items():
        value = _plain(value, r"""[\w'.:+-]+|"[\w .-]*\"""", "plain value of a parameter")
        escaped = re.sub(r"""(['" ])""", r"\\\1", value)
        options.append(f"-G {_plain(key, r'[A-Za-z_][A-Za-z0-9_]*', 'parameter name')}={escaped}")
    return "\n".join(options)


def _units(files: Sequence[str], defines: Mapping[str, str]) -> Iterator[str]:
    """One text that includes all the files. A .v file may use SystemVerilog, or its keywords."""
    macros = "".join(
        f"`define {_plain(key, IDENTIFIER, 'macro name')} {_plain(value, '.*', 'single line')}\n"
        for key, value in defines.items()
    )
    lines = {path: f'`include "{path}"\n' for path in map(_reachable, files)}
    yield macros + "".join(lines.values())
    if old := [path for path in lines if path.endswith(".v")]:
        lines |= {
            path: f'`begin_keywords "1364-2005"\n{lines[path]}`end_keywords\n' for path in old
        }
        yield macros + "".join(lines.values())


def _sole_top(log: str) -> str:
    listed = re.search(r"Top level design units:\n((?: +\S+\n)*)", log)
    tops = listed[1].split() if listed else []
    if len(tops) != 1:
        raise Refusal(
            f"The top-level modules in these files are: {', '.join(tops[:12]) or 'none'}. "
            "Name one with --top MODULE, and set open parameters with --param NAME=VALUE."
        )
    return tops[0]


def _check_parameters(top: str, params: Mapping[str, str], scratch: Path) -> None:
    """The front end passes over a name that it does not know, and the default would stand."""
    log = _run("--dump-ast --ast-compilation-only all.sv", scratch)
    tree, _ = json.JSONDecoder().raw_decode(log, log.index("\n{\n") + 1)
    (body,) = (member["body"] for member in tree["members"] if member["kind"] == "Instance")
    known = [m["name"] for m in body["members"] if m["kind"] == "Parameter" and not m["isLocal"]]
    for name in params.keys() - known:
        raise Refusal(f"{top} has no parameter {name}. It has {', '.join(known) or 'none'}.")


def elaborate(
    files: Sequence[str],
    top: str | None,
    params: Mapping[str, str],
    defines: Mapping[str, str],
    includes: Sequence[str],
) -> tuple[str, Any]:
    """The name of the top module, and its gates as Yosys's JSON has them."""
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as name:
        scratch, complaints = Path(name), []
        write_files(scratch, {"options.f": _options(top, params, includes), "select.v": _SELECT})
        for unit in _units(files, defines):
            write_files(scratch, {"all.sv": unit})
            try:
                found = _sole_top(_run(f"all.sv; {_TO_GATES}", scratch))
            except ToolFailed as failure:
                complaints.append(_complaint(failure.log))
                continue
            if params:
                _check_parameters(found, params, scratch)
            return found, json.loads((scratch / "net.json").read_bytes())["modules"][found]
    advice = "\nIf the fault is in a module that you do not need, add --top MODULE." * (top is None)
    raise Refusal(f"The design does not elaborate:\n{complaints[0]}{advice}")
