"""Write Verilog for a code, and its manifest, into a folder.

examples:
  blockcoder generate --n 7 --k 4
  blockcoder generate --k 64 --d 4 --bit-order lsb --target lut4 --pipeline 2
  blockcoder generate -H checks.txt --name link --out rtl/link
"""

import argparse
import gc
import shlex
from pathlib import Path

from blockcoder.commands.shared.code_arguments import add_code_arguments, choose_code
from blockcoder.commands.shared.heartbeat import stage
from blockcoder.commands.shared.shell import DONE
from blockcoder.hdl.options import (
    FLAGS,
    RESETS,
    SEQUENTIAL_DECODERS,
    SERIAL_CODERS,
    STREAMS,
    Options,
    check_depth,
)
from blockcoder.hdl.output.verilog.names import check_name
from blockcoder.hdl.planning.logic.target import TARGETS
from blockcoder.model.text.equations import summary
from blockcoder.support.errors import Refusal

USAGE = "%(prog)s CODE [options]"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser)
    circuit = parser.add_argument_group("shape the circuits")
    circuit.add_argument("--target", choices=TARGETS, help="what to tune for (generic)")
    circuit.add_argument(
        "--flags", choices=FLAGS, help="fast: promised only up to d-1-t errors (exact)"
    )
    circuit.add_argument(
        "--pipeline", type=int, metavar="N", help="register stages in encoder and decoder (0)"
    )
    circuit.add_argument("--reset", choices=RESETS, help="reset style of clocked modules (sync)")
    circuit.add_argument(
        "--codeword-output", action="store_true", help="the decoder also gives the corrected word"
    )
    streams = parser.add_argument_group("streams")
    streams.add_argument(
        "--serial", choices=SERIAL_CODERS, help="lean: keep only the running parity (textbook)"
    )
    streams.add_argument("--serial-width", type=int, metavar="W", help="bits a clock (1)")
    streams.add_argument(
        "--sequential",
        choices=SEQUENTIAL_DECODERS[1:],
        help="also write the BCH or Reed-Solomon decoder for any t; locate gives the error mask",
    )
    streams.add_argument(
        "--stream", choices=STREAMS, help="also write word-wide coders with back-pressure (none)"
    )
    ram = parser.add_argument_group("ECC RAM and FIFO")
    ram.add_argument("--ram-depth", type=int, metavar="WORDS", help="also write NAME_ram.v")
    ram.add_argument("--ram-external", action="store_true", help="leave the array outside")
    ram.add_argument("--ram-no-fill", action="store_true", help="do not zero it after reset")
    ram.add_argument("--ram-scrub", type=int, metavar="CLOCKS", help="scrub a word this often")
    ram.add_argument("--ram-inject", action="store_true", help="add an error-injection mask")
    ram.add_argument("--ram-ports", type=int, metavar="N", help="1 for a single-port array (2)")
    ram.add_argument("--ram-read-latency", type=int, metavar="N", help="of an outside array (1)")
    ram.add_argument("--ram-address-check", action="store_true", help="flag another address's word")
    ram.add_argument("--ram-init", metavar="FILE", help="messages at start-up, as for $readmemh")
    ram.add_argument("--fifo-depth", type=int, metavar="WORDS", help="also write NAME_fifo.v")
    output = parser.add_argument_group("output")
    output.add_argument("--name", help="prefix of modules and files (ecc_N_K)")
    output.add_argument("--out", type=Path, metavar="DIR", help="their folder (build/NAME)")
    output.add_argument(
        "--only", action="append", metavar="KIND", help="just these modules, e.g. encoder,ram"
    )
    output.add_argument("--vhdl", action="store_true", help="also write each module as VHDL")
    output.add_argument("--no-initial", action="store_true", help="no initial values, for ASICs")
    output.add_argument(
        "--kit", action="store_true", help="add a C header, benches and a FuseSoC core"
    )


def run(args: argparse.Namespace) -> int:
    from blockcoder.hdl.output.export import generate

    # A netlist is millions of small objects, and looking for cycles among them takes half the time.
    gc.set_threshold(1_000_000)
    for what, depth in (("RAM", args.ram_depth), ("FIFO", args.fifo_depth)):
        if depth is not None:
            check_depth(what, depth)
    options = Options.pick(vars(args))
    if args.name is not None:
        check_name(args.name)
    code, name, request = choose_code(args)
    if args.serial_width == 1 < code.symbol_bits:
        raise Refusal(
            f"--serial-width counts bits, and this code moves whole symbols of {code.symbol_bits}. "
            "Leave it out for one symbol a clock."
        )
    design = generate(
        code, args.out, name=args.name or name, options=options, request=request, progress=stage
    )
    print(f"{design.name}: {summary(code)}")
    for path in (*map(design.source, design.modules), *design.twins(), design.manifest_path):
        print(f"  {path}")
    if options.kit:
        print(f"  {design.folder / 'kit'}/")
    print(f"Check it with: blockcoder verify {shlex.quote(str(design.folder))}")
    return DONE
