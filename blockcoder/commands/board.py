"""Build a bring-up bitstream: a self-test on the LEDs, and a UART console for `probe`.

examples:
  blockcoder board --n 7 --k 4 --board icebreaker --program
  blockcoder board --k 64 --d 4 --board my_board.py:MyPlatform
"""

import argparse
import re
import shlex
from pathlib import Path

from blockcoder.commands.shared.code_arguments import add_code_arguments, choose_code, request_of
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE, table, warn_if_given
from blockcoder.hdl.boards.build import (
    NAME,
    Build,
    BuildFailed,
    build_bitstream,
    check_programmer,
    program_board,
)
from blockcoder.hdl.boards.platforms import (
    FIRST_CLASS,
    find_board,
    known_boards,
    placer,
    usable_platform,
)
from blockcoder.hdl.boards.protocol import DEFAULT_BAUD
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import say
from blockcoder.support.wording import plural

USAGE = "%(prog)s CODE --board NAME [options]\n       %(prog)s --list"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the board")
    group.add_argument("--board", metavar="NAME", help="from --list, or FILE.py:Class")
    group.add_argument("--list", action="store_true", help="show the boards and their support")
    group.add_argument("--program", action="store_true", help="load it with the board's programmer")
    group.add_argument("--baud", type=int, help=f"({DEFAULT_BAUD})")
    group.add_argument("--pipeline", type=int, metavar="N", help="decoder stages (estimated)")
    group.add_argument("--divide", type=int, metavar="N", help="slow the clock (only if needed)")
    group.add_argument("--out", type=Path, metavar="DIR", help="(build/NAME-BOARD)")
    add_code_arguments(parser)


def _listing() -> str:
    rows = [["board", "device", "support"]]
    for name, board in known_boards().items():
        try:
            platform = usable_platform(board)
        except Refusal as refusal:
            rows.append([name, "", f"none: {str(refusal).partition('.')[0]}"])
            continue
        support = "bitstream" if placer(platform) else f"build plan for {platform.toolchain}"
        device = str(getattr(platform, "device", ""))
        if name in FIRST_CLASS:
            support += ", first class"
        rows.append([name, device, support])
    return table(rows, left=3)


def _describe(built: Build, request: list[str], baud: int) -> None:
    parts = [plural(built.leds, "LED")]
    if built.has_button:
        parts.append("a button")
    if built.has_uart:
        parts.append("a UART")
    print(f"Uses {', '.join(parts)}; {plural(built.pipeline, 'pipeline stage')}.")
    if built.bitstream is None:
        print(f"This board needs its vendor's tools. The build plan is in {built.folder}. Run:")
        print(f"  cd {shlex.quote(str(built.folder))} && sh build_{NAME}.sh")
        return
    rows = []
    for cell, (used, available) in (built.usage or {}).items():
        rows.append([f"  {cell}", f"{used} of {available}", f"{used / available:.0%}"])
    print(table(rows, left=1))
    print(f"Fmax {built.fmax_mhz:.1f} MHz, for a clock of {built.clock_mhz:g} MHz.")
    print(f"Bitstream: {built.bitstream}")
    if built.has_uart:
        words = [*(request or ["CODE"]), "--port DEV"]
        if baud != DEFAULT_BAUD:
            words.append(f"--baud {baud}")
        print(f"Once it is loaded, check it with: blockcoder probe {' '.join(words)}")


def run(args: argparse.Namespace) -> int:
    if args.list:
        warn_if_given(
            args, [name for name in vars(args) if name != "list"], "--list builds nothing"
        )
        print(_listing())
        return DONE
    if args.board is None:
        raise Refusal("Name a board with --board NAME. `blockcoder board --list` shows them.")
    board = find_board(args.board)
    code, name = choose_code(args)
    if args.program:
        check_programmer(board)
    label = re.sub(r"[^\w-]", "_", f"{name}-{args.board.rpartition(':')[2].lower()}")
    folder = args.out or Path("build", label)
    baud = DEFAULT_BAUD if args.baud is None else args.baud
    try:
        built = build_bitstream(
            code, board, folder, baud=baud, pipeline=args.pipeline, divide=args.divide, progress=say
        )
        if not built.has_uart:
            warn_if_given(args, ["baud"], "this board has no UART")
        _describe(built, request_of(args).words(), baud)
        if args.program:
            program_board(board, built)
    except BuildFailed as failure:
        say(str(failure))
        return CHECK_FAILED
    return DONE
