"""Coders for links at their line rate, against what they must beat."""

from typing import Any

from amaranth.back import verilog
from amaranth.hdl import Signal
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC

from benchmarks import decoders
from benchmarks.measuring import Source, fmax_text, in_parallel, markdown, measured, on_ecp5, ours
from blockcoder import choose, named
from blockcoder.hdl.crc import crc
from blockcoder.model.limits import MAX_CRC_MESSAGE

CRC_WIDTH = 64
CRC_MODULES = {"serial_encoder": "encoder", "sequential_decoder": "detector"}


def _amaranth_luts(width: int) -> int:
    """Of the processor in `amaranth.lib.crc` that takes so many bits a clock."""
    processor = CRC32_ISO_HDLC(data_width=width).create()
    ports: list[Signal] = [processor.start, processor.data, processor.valid, processor.crc]
    text = verilog.convert(processor, name="processor", ports=ports, emit_src=False)
    return measured(Source("processor", text), "lut4", fmax=False).cells


def _crc_row(kind: str) -> list[Any]:
    code = crc("CRC-32/ISO-HDLC", MAX_CRC_MESSAGE, wire_order=True)
    source = ours(code, kind, target="lut4", serial_width=CRC_WIDTH, frames="axi")
    size = measured(source, "lut4", fmax=False)
    fmax = on_ecp5(source).fmax_mhz or 0
    rate = fmax * CRC_WIDTH / 1000
    return [CRC_MODULES[kind], size.cells, size.flip_flops, f"{fmax:.0f}", f"{rate:.1f}"]


def _crc_table() -> str:
    """The processors form a CRC for each count of bytes. They choose none, and append nothing."""
    rows = in_parallel(_crc_row, ([kind] for kind in CRC_MODULES))
    baseline = sum(in_parallel(_amaranth_luts, ([width] for width in range(8, CRC_WIDTH + 1, 8))))
    rows.append(["eight `amaranth.lib.crc` processors, of 8 to 64 bits", baseline, "", "", ""])
    header = ["CRC-32, 64 bits a clock, with `tkeep`", "LUT4", "flip-flops", "ECP5 Fmax", "Gb/s"]
    return markdown(header, rows)


def _burst_row() -> list[Any]:
    code = named("ieee_fire_2112_2080")
    options = {"target": "lut4", "sequential": "correct", "serial_width": 32}
    size = measured(ours(code, decoders.KIND, **options), "lut4")
    clocks = decoders.timing(code, **options)
    return [
        "Fire (2112,2080), 32 bits a clock",
        *clocks,
        size.cells,
        size.flip_flops,
        f"{size.fmax_mhz:.0f}",
    ]


def _burst_table() -> str:
    header = ["decoder", "clocks a word", "latency", "LUT4"]
    return markdown([*header, "flip-flops", "iCE40 Fmax"], [_burst_row()])


def _erasure_table() -> str:
    code = choose(family="rs", k=239, t=8)
    options = {"target": "lut4", "erasures": True, "sequential": "correct", "serial_width": 8}
    size = measured(ours(code, decoders.KIND, **options), "lut4")
    clocks = decoders.timing(code, **options)
    row = ["RS (255,239), `--erasures`", *clocks, size.cells, size.flip_flops, fmax_text(size)]
    header = ["decoder", "clocks a word", "latency", "LUT4", "flip-flops", "iCE40 Fmax"]
    return markdown(header, [row])


def _strength_row(title: str, t_choices: tuple[int, ...]) -> list[Any]:
    code = choose(family="bch", k=4096, t=8)
    options = {"target": "lut4", "sequential": "correct", "serial_width": 8, "frames": "plain"}
    size = measured(ours(code, decoders.KIND, t_choices=t_choices, **options), "lut4", fmax=False)
    return [title, size.cells, size.flip_flops]


def _strength_table() -> str:
    rows = in_parallel(_strength_row, [["t = 8", ()], ["`--t-choices 4,6,8`", (4, 6, 8)]])
    return markdown(["BCH decoder for frames of up to 512 bytes", "LUT4", "flip-flops"], rows)


def _encoder_row(t_choices: tuple[int, ...]) -> list[Any]:
    code = choose(family="bch", k=4096, t=8)
    options = {"target": "lut4", "serial_width": 8, "frames": "plain", "t_choices": t_choices}
    size = measured(ours(code, "serial_encoder", **options), "lut4")
    strengths = ", ".join(map(str, t_choices or [code.t]))
    return [f"t = {strengths}", size.cells, size.flip_flops, f"{size.fmax_mhz:.0f}"]


def _encoder_table() -> str:
    header = ["BCH encoder, frames of up to 512 bytes, a byte a clock", "LUT4", "flip-flops"]
    return markdown([*header, "iCE40 Fmax"], in_parallel(_encoder_row, [[()], [(4, 6, 8)]]))


def tables() -> dict[str, str]:
    return {
        "links-crc": _crc_table(),
        "links-erasures": _erasure_table(),
        "links-strengths": _strength_table(),
        "links-encoders": _encoder_table(),
        "links-bursts": _burst_table(),
        "links-decoders": decoders.small_table(),
    }


def ethernet_tables() -> dict[str, str]:
    """A section of their own, since they take longer to place than all the rest."""
    return {"links-ethernet": decoders.ethernet_table()}
