"""The (7,4) bring-up design on every iCE40 and ECP5 platform of amaranth-boards."""

from collections import defaultdict

from benchmarks.measuring import FOLDER, in_parallel, markdown
from blockcoder.hdl.boards.build import BuildFailed, build_bitstream
from blockcoder.hdl.boards.platforms import known_boards
from blockcoder.model.selection.by_size import choose
from blockcoder.support.errors import Refusal


def _outcome(name: str) -> str:
    board = known_boards()[name]
    try:
        built = build_bitstream(choose(n=7, k=4), board, FOLDER / "boards" / name)
    except (Refusal, BuildFailed) as cause:
        return f"refused: {str(cause).partition('. ')[0]}"
    outcome = "builds"
    if built.clock_mhz * 1e6 < 0.9 * board().default_clk_frequency:
        outcome += ", with its clock divided"
    if not built.has_uart:
        outcome += ", with no UART"
    return outcome


def tables() -> dict[str, str]:
    boards = known_boards()
    names = [
        name
        for name in boards
        if str(getattr(boards[name], "device", "")).startswith(("iCE", "LFE5"))
    ]
    grouped = defaultdict(list)
    for name, outcome in zip(names, in_parallel(_outcome, [[name] for name in names]), strict=True):
        grouped[outcome].append(f"`{name}`")
    rows = ([outcome, ", ".join(group)] for outcome, group in sorted(grouped.items()))
    return {"boards": markdown(["result", "boards"], rows, 2)}
