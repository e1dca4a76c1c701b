"""The AXI ports of emitted links, under cocotbext-axi. The benches are in cocotb_links.py."""

import pytest
from cocotb_tools.check_results import get_results

from blockcoder import Options, generate, select
from blockcoder.sim.runners.simulators import run_cocotb

RS = {"family": "rs", "n": 255, "k": 239, "field_poly": 0x11D, "first_root": 0}
LINKS = [
    ("ccsds", {"code": "ccsds_rs_255_223", "shorten": 23, "interleave": 5}, 8),
    ("reed_solomon", RS, 8),
    ("reed_solomon", RS, 32),
    ("crc_32", {"crc": "CRC-32/ISO-HDLC", "wire_order": True, "k": 8 * 9000}, 64),
]


def side_by_side(design):
    """A top level with the ports of both modules, after `encoder_` and `decoder_`."""
    ports, instances = ["input wire clk", "input wire rst"], []
    for module in design.modules:
        role = module.kind.partition("_")[2]
        pins = [".clk(clk)", ".rst(rst)"]
        for name, is_input, width in module.ports:
            if "axis" in name:
                ports.append(
                    f"{'input' if is_input else 'output'} wire [{width - 1}:0] {role}_{name}"
                )
                pins.append(f".{name}({role}_{name})")
        instances.append(f"{module.name} {role} ({', '.join(pins)});")
    return f"module link ({', '.join(ports)});\n{' '.join(instances)}\nendmodule\n".replace(
        "[0:0]", ""
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "code", "width"), LINKS)
def test_cocotbext_axi_as_the_client(tmp_path, name, code, width):
    options = Options(frames="axi", serial_width=width, only="serial_encoder,sequential_decoder")
    design = generate(select(**code), tmp_path, name=name, options=options)
    (tmp_path / "link.v").write_text(side_by_side(design))
    sources = [tmp_path / "link.v", *map(design.source, design.modules)]
    # Icarus is slow on the wide registers of five interleaved words.
    simulator = "verilator" if name == "ccsds" else "icarus"
    log = run_cocotb(tmp_path, sources, "link", "tests.hdl.cores.cocotb_links", simulator)
    assert get_results(tmp_path / "results.xml") == (1, 0), log[-3000:]
