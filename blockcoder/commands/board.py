"""Build a bring-up bitstream: a self-test on the LEDs, and a UART console for `probe`.

examples:
  blockcoder board --n 7 --k 4 --board icebreaker --program
  blockcoder board --k 64 --d 4 --board my_board.py:MyPlatform
"""

import argparse
import re
import shlex
from pathlib import Path

from blockcoder.commands.shared.code_arguments import add_code_arguments, choose_code
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE, table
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
    group.add_argument("--baud", type=int, default=DEFAULT_BAUD, help=f"({DEFAULT_BAUD})")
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
        rows.append([name, device, support + ", first class" * (name in FIRST_CLASS)])
    return table(rows, left=3)


def _describe(built: Build, request: list[str], baud: int) -> None:
    parts = [
        plural(built.leds, "LED"),
        *["a button"] * built.has_button,
        *["a UART"] * built.has_uart,
    ]
    print(f"Uses {', '.join(parts)}; {plural(built.pipeline, 'pipeline stage')}.")
    if built.bitstream is None:
        print(f"This board needs its vendor's tools. The build plan is in {built.folder}. Run:")
        print(f"  cd {shlex.quote(str(built.folder))} && sh build_{NAME}.sh")
        return
    usage = (built.usage or {}).items()
    print(
        table([[f"  {kind}", f"{n} of {of}", f"{n / of:.0%}"] for kind, (n, of) in usage], left=1)
    )
    print(f"Fmax {built.fmax_mhz:.1f} MHz, for a clock of {built.clock_mhz:g} MHz.")
    print(f"Bitstream: {built.bitstream}")
    if built.has_uart:
        words = [*(request or ["CODE"]), "--port DEV", *[f"--baud {baud}"] * (baud != DEFAULT_BAUD)]
        print(f"Once it is loaded, check it with: blockcoder probe {' '.join(words)}")


def run(args: argparse.Namespace) -> int:
    if args.list:
        print(_listing())
        return DONE
    if args.board is None:
        raise Refusal("Name a board with --board NAME. `blockcoder board --list` shows them.")
    board = find_board(args.board)
    code, name, request = choose_code(args)
    if args.program:
        check_programmer(board)
    label = re.sub(r"[^\w-]", "_", f"{name}-{args.board.rpartition(':')[2].lower()}")
    settings = {"baud": args.baud, "pipeline": args.pipeline, "divide": args.divide}
    try:
        built = build_bitstream(
            code, board, args.out or Path("build", label), **settings, progress=say
        )
        _describe(built, request, args.baud)
        if args.program:
            program_board(board, built)
    except BuildFailed as failure:
        say(str(failure))
        return CHECK_FAILED
    return DONE
