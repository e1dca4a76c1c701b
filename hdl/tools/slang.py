"""Elaborating someone else's Verilog or SystemVerilog into gates, with Yosys's slang front end.

This Yosys runs in a WebAssembly sandbox, which sees only the folders that are mounted in it. It
works in a `scratch` folder, where `all.sv` includes the user's files.
"""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from blockcoder.hdl.output.files import write_files
from blockcoder.hdl.tools.sensitivity import incomplete_lists
from blockcoder.hdl.tools.toolchain import ToolFailed, run_tool
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option, setting
from blockcoder.support.terminal import warn

SECONDS = 600
# The sandbox has a /tmp of its own, which would hide the user's. So their files get another root.
_HOST = "" if os.name == "nt" else "/host"
_MOUNTS = {"YOWASP_MOUNT": f"/=.:{_HOST}=/"} if _HOST else {}
IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_$]*"
_NUMBER_OR_STRING = r"[\w'.:+-]+" + r'|"[\w .-]*"'
# The front end says this of every list that is not `*`, whether it is complete or not.
_HAS_SENSITIVITY_LIST = "non-edge sensitivity"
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
    """Users' words go into a script, so they must be able to mean nothing else there.

    Returns `text` if it fits the pattern. `what` names such a text in the refusal.
    """
    if not re.fullmatch(pattern, text):
        raise Refusal(f"{text[:80]!r} is no {what}.")
    return text


def _reachable(path: str, *, is_folder: bool = False) -> str:
    """The path as the sandbox sees it."""
    exists = Path(path).is_dir() if is_folder else Path(path).is_file()
    if not exists:
        raise Refusal(f"There is no {'folder' if is_folder else 'file'} {path}.")
    whole = Path(path).resolve().as_posix()
    forbidden = ['"', "\\", "\n", "\r"]
    if is_folder:
        # The front end expands variables and wildcards in the name of an include folder.
        forbidden += ["$", "*", "?", "..."]
    for text in forbidden:
        if text in whole:
            raise Refusal(f"The front end cannot take {text!r} in the path {path}. Rename it.")
    return _HOST + whole


def _advice_on_parameters() -> str:
    return "set open parameters with " + either(command="--param NAME=VALUE", python="`params`")


def _complaint(log: str) -> str:
    """The front end's first errors, and what to do about those that are common."""
    lines = log.strip().splitlines()
    errors = [line for line in lines if re.search(r"(?i)\berror: (?!Design elaboration)", line)]
    shown = errors[:4] if errors else lines[-3:]
    text = re.sub(r"(?m)^\W*host/", "/", "\n".join(shown))
    include = either(command="--include DIR", python="`includes`")
    define = either(command="--define NAME", python="`defines`")
    hints = {
        "unknown module|unknown class or package|unknown package": "Name its file as well.",
        "No such file": f"Name the folder with {include}.",
        "unknown macro": f"Name the file that defines it first, or use {define}.",
        "not a valid top-level": f"Check {option('top')}, and {_advice_on_parameters()}.",
    }
    fitting = [hint for symptom, hint in hints.items() if re.search(symptom, text)]
    return "\n".join([text, *fitting])


def _run(steps: str, scratch: Path) -> str:
    """Run Yosys and return its log. `steps` ends the `read_slang` command, and may add others."""
    try:
        return run_tool("yosys", ["-p", f"{_FRONT_END} {steps}"], scratch, SECONDS, _MOUNTS)
    except subprocess.TimeoutExpired:
        advice = f"Name the module with {option('top')}."
        raise Refusal(f"The design was not elaborated in {SECONDS} s. {advice}") from None


def _options(top: str | None, params: Mapping[str, str], includes: Sequence[str]) -> str:
    """The front end's own options, as the text of a file."""
    options = [f'-I "{_reachable(path, is_folder=True)}"' for path in includes]
    if top is not None:
        options.append(f"--top '{_plain(top, IDENTIFIER, 'module name')}'")
    for name, value in params.items():
        _plain(name, r"[A-Za-z_][A-Za-z0-9_]*", "parameter name")
        _plain(value, _NUMBER_OR_STRING, "plain value of a parameter")
        escaped = re.sub(r"""(['" ])""", r"\\\1", value)
        options.append(f"-G {name}={escaped}")
    return "\n".join(options)


def _texts_to_try(files: Sequence[str], defines: Mapping[str, str]) -> Iterator[str]:
    """A text that includes all the files as SystemVerilog. Then one with .v files as Verilog.

    A .v file may use SystemVerilog. It may also use that language's keywords as names.
    """
    macros = ""
    for name, value in defines.items():
        _plain(name, IDENTIFIER, "macro name")
        _plain(value, ".*", "single line")
        macros += f"`define {name} {value}\n"
    paths = list(dict.fromkeys(_reachable(file) for file in files))
    yield macros + "".join(f'`include "{path}"\n' for path in paths)
    if not any(path.endswith(".v") for path in paths):
        return
    text = macros
    for path in paths:
        if path.endswith(".v"):
            text += f'`begin_keywords "1364-2005"\n`include "{path}"\n`end_keywords\n'
        else:
            text += f'`include "{path}"\n'
    yield text


def _sole_top(log: str) -> str:
    """The one top-level module that the front end's log lists."""
    listed = re.search(r"Top level design units:\n((?: +\S+\n)*)", log)
    tops = listed[1].split() if listed else []
    if len(tops) != 1:
        raise Refusal(
            f"The top-level modules in these files are: {', '.join(tops[:12]) or 'none'}. "
            f"Name one with {setting(top='MODULE')}, and {_advice_on_parameters()}."
        )
    return tops[0]


def _syntax_tree(scratch: Path) -> Any:
    log = _run("--dump-ast --ast-compilation-only all.sv", scratch)
    tree, _ = json.JSONDecoder().raw_decode(log, log.index("\n{\n") + 1)
    return tree


def _check_parameters(top: str, params: Mapping[str, str], tree: Any) -> None:
    """Refuses a parameter that `top` lacks. slang would ignore it, and so hide a misspelling."""
    (instance,) = (member for member in tree["members"] if member["kind"] == "Instance")
    known = [
        member["name"]
        for member in instance["body"]["members"]
        if member["kind"] == "Parameter" and not member["isLocal"]
    ]
    for name in params:
        if name not in known:
            raise Refusal(f"{top} has no parameter {name}. It has {', '.join(known) or 'none'}.")


def elaborate(
    files: Sequence[str],
    top: str | None,
    params: Mapping[str, str],
    defines: Mapping[str, str],
    includes: Sequence[str],
) -> tuple[str, Any]:
    """The name of the top module, and its gates as Yosys's JSON has them."""
    complaints = []
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as folder:
        scratch = Path(folder)
        write_files(scratch, {"options.f": _options(top, params, includes), "select.v": _SELECT})
        for text in _texts_to_try(files, defines):
            write_files(scratch, {"all.sv": text})
            try:
                log = _run(f"all.sv; {_TO_GATES}", scratch)
            except ToolFailed as failure:
                complaints.append(_complaint(failure.log))
                continue
            name = _sole_top(log)
            if params or _HAS_SENSITIVITY_LIST in log:
                tree = _syntax_tree(scratch)
                _check_parameters(name, params, tree)
                for sentence in incomplete_lists(tree):
                    warn(sentence)
            return name, json.loads((scratch / "net.json").read_bytes())["modules"][name]
    message = f"The design does not elaborate:\n{complaints[0]}"
    if top is None:
        message += (
            f"\nIf the fault is in a module that you do not need, add {setting(top='MODULE')}."
        )
    raise Refusal(message)
