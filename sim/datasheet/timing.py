"""A timing diagram, recorded from a simulation of the serial encoder."""

import json
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import wavedrom

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.trace import recorded

PORTS = ("in_valid", "in_ready", "in_data", "out_valid", "out_ready", "out_data", "out_last")
MOST_CLOCKS, CONTEXT, BITS_A_CELL = 28, 3, 4
Clock = Mapping[str, Any]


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


def _register_lane(name: str, clocks: Sequence[Clock], width: int) -> dict[str, Any]:
    values = [clock[name] for clock in clocks]
    is_new = [place == 0 or value != values[place - 1] for place, value in enumerate(values)]
    labels = [f"{value:0{width}b}" for value in compress(values, is_new)]
    return {"name": name, "wave": "".join(".="[new] for new in is_new), "data": labels}


def timing_diagram(design: Design) -> str:
    code, options = design.code, design.options
    clocks = recorded(code, options, code.from_text(("1011001" * code.k)[: code.k]))
    shown = _shown(clocks, code.k // options.serial_width)
    clock = {"name": "clk", "wave": "p" + "".join(".|"[index is None] for index in shown[1:])}
    lanes, scale = [clock, *(_lane(port, clocks, shown) for port in PORTS)], 1
    if None not in shown and options.serial_width == 1 and "message_register" in clocks[0]:
        last = "parity_register" if "parity_register" in clocks[0] else "codeword_register"
        width = code.r if last == "parity_register" else code.n
        parts = {"message_register": code.k, "parity_trees": width, last: width}
        lanes[4:4] = [_register_lane(name, clocks, bits) for name, bits in parts.items()]
        scale = -(-max(parts.values()) // BITS_A_CELL)
    return str(
        wavedrom.render(json.dumps({"signal": lanes, "config": {"hscale": scale}})).tostring()
    )
