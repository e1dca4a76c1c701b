"""Finding a core's register in a file, which an earlier release may have written."""

from blockcoder.hdl.cores.ram.sweeper import CLOCKS_TO_SCRUB
from blockcoder.sim.proof.induction.bits import Word
from blockcoder.sim.proof.induction.clock import Clock

# What version 0.2 called the registers that have another name today. A file's own names decide.
RELEASE_2 = {CLOCKS_TO_SCRUB: "wait_1"}


def register(now: Clock, instance: str, name: str) -> Word:
    """The value, on the clock `now`, of a core's register in an instance like `admission.sweep`."""
    return now.word(f"{instance}.{name}", f"{instance}.{RELEASE_2.get(name, name)}")
