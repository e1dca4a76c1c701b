"""A timing diagram, recorded from a simulation of the serial encoder."""

import json
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import wavedrom

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.handshake import Frame
from blockcoder.sim.benches.protocol import Bench, Inputs, Setting, expect
from blockcoder.sim.benches.serial import serial_frame
from blockcoder.sim.runners.amaranth_runner import run_bench

PORTS = ("in_valid", "in_ready", "in_data", "out_valid", "out_ready", "out_data", "out_last")
MOST_CLOCKS, CONTEXT = 24, 3
Clock = Mapping[str, Any]


def _one_word(frame: Frame) -> Bench:
    entering, leaving = list(frame.inputs), list(frame.outputs)
    idle: Inputs = {"in_data": 0, "in_valid": 0, "out_ready": 1}
    yield {"rst": 1, **idle}
    while leaving:
        outputs = yield {"rst": 0, **idle, **({**entering[0], "in_valid": 1} if entering else {})}
        if entering and outputs["in_ready"]:
            entering.pop(0)
        if outputs["out_valid"]:
            expect(outputs, leaving.pop(0), frame.description)
    yield idle
    return 1


def _shown(clocks: Sequence[Clock], parity_starts: int) -> list[int | None]:
    """Every clock, or those around each event with None for the gaps."""
    if len(clocks) <= MOST_CLOCKS:
        return list(range(len(clocks)))
    first_out = next(i for i, clock in enumerate(clocks) if clock["out_valid"])
    events = (0, first_out, first_out + parity_starts, len(clocks))
    shown: list[int | None] = []
    for i in range(len(clocks)):
        if any(-CONTEXT <= i - event < CONTEXT for event in events):
            shown.append(i)
        elif shown[-1] is not None:
            shown.append(None)
    return shown


def _lane(port: str, clocks: Sequence[Clock], shown: Sequence[int | None]) -> dict[str, Any]:
    wave, labels, last = "", [], None
    for index in shown:
        if index is None:
            wave += "|"
        elif port.endswith("data") and clocks[index][port.replace("data", "valid")]:
            text = f"{clocks[index][port]:x}"
            labels.append(text if len(text) <= 3 else f"…{text[-2:]}")
            wave, last = wave + "=", None
        else:
            level = "x" if port.endswith("data") else str(clocks[index][port])
            wave, last = wave + ("." if level == last else level), level
    return {"name": port, "wave": wave, "data": labels}


def timing_diagram(design: Design, kind: Kind) -> str:
    code, options = design.code, design.options
    sent = ("1011001" * code.k)[: code.k]
    wanted = code.to_text(code.encode(code.from_text(sent)), code.n)
    frame = serial_frame(Setting(code, options, Random(1)), sent, wanted, {})
    block = kind.build(kind, code, options)
    clocks: list[Clock] = []
    run_bench(block, options, _one_word(frame), lambda ins, outs: clocks.append({**ins, **outs}))
    shown = _shown(clocks, code.k // options.serial_width)
    clock = {"name": "clk", "wave": "p" + "".join(".|"[index is None] for index in shown[1:])}
    lanes = [clock, *(_lane(port, clocks, shown) for port in PORTS)]
    return str(wavedrom.render(json.dumps({"signal": lanes})).tostring())
