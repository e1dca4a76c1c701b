"""What a circuit can be tuned for."""

from typing import NamedTuple

from blockcoder.support.errors import Refusal


class Target(NamedTuple):
    """A kind of hardware, whose LUTs or gates have up to `arity` inputs.

    With `keeps`, each planned cell stays one LUT; without, synthesis may reshape the logic.
    On a target that `is_timed`, the trees of G and H are planned by arrival time and fan-out.
    """

    name: str
    arity: int
    keeps: bool
    is_timed: bool = False


TARGETS = {
    target.name: target
    for target in (
        Target("generic", 2, False),
        Target("lut4", 4, True),
        Target("lut6", 6, True),
        Target("gates", 2, False, is_timed=True),
    )
}


def find_target(name: str) -> Target:
    if name not in TARGETS:
        raise Refusal(f"There is no target {name!r}. Choose from {', '.join(TARGETS)}.")
    return TARGETS[name]
