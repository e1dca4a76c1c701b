"""Check a board that runs the bitstream of `blockcoder board` against the golden model.

--port DEV names the board's serial port.

example:
  blockcoder probe --n 7 --k 4 --port /dev/ttyUSB1
"""

import argparse
from functools import partial

from tqdm import tqdm

from blockcoder.commands.shared.code_arguments import add_code_arguments, choose_code
from blockcoder.commands.shared.shell import CHECK_FAILED, DONE
from blockcoder.hdl.boards.protocol import DEFAULT_BAUD
from blockcoder.sim.probe import BoardFault, probe
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import warn
from blockcoder.support.wording import plural

USAGE = "%(prog)s CODE --port DEV [options]"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the link")
    group.add_argument("--baud", type=int, default=DEFAULT_BAUD, help=f"({DEFAULT_BAUD})")
    group.add_argument("--timeout", type=float, default=1, metavar="S", help="for each reply (1)")
    group.add_argument("--seed", type=int, default=1, help="of the random words (1)")
    group.add_argument("--effort", type=float, default=1, help="scales their number (1)")
    add_code_arguments(parser)


def run(args: argparse.Namespace) -> int:
    # --port also gives the signals of --rtl their roles.
    ports = args.port or []
    roles = [text for text in ports if args.rtl and "=" in text]
    devices = [text for text in ports if text not in roles]
    if not devices:
        raise Refusal("Name the board's serial port with --port DEV.")
    for device in devices[:-1]:
        warn(f"--port {device} has no effect: only the last serial port counts.")
    args.port = roles or None
    code = choose_code(args).code
    settings = {name: getattr(args, name) for name in ("baud", "timeout", "seed", "effort")}
    track = partial(tqdm, unit=" words", leave=False, disable=None)
    try:
        words, repeats = probe(code, devices[-1], **settings, track=track)
    except BoardFault as fault:
        print(f"FAIL  {fault}")
        return CHECK_FAILED
    print(f"pass  {words} words agree with the model, and the self-test runs without a failure.")
    if repeats:
        print(f"The line is noisy: {plural(repeats, 'request')} had to be sent again.")
    return DONE
