"""Detection alone: every non-zero syndrome is uncorrectable."""

from blockcoder.hdl.planning.decoders.method import Correction, Job, Method
from blockcoder.hdl.planning.logic.formula import FALSE
from blockcoder.model.code import Code


def _cost(code: Code) -> int | None:
    """No gates for a code that corrects nothing. None says that this method cannot do it."""
    return None if code.correctable_count else 0


def _build(job: Job) -> Correction:
    """The wanted bits as they were received, `corrected` at 0, and the OR of the syndrome."""
    job.network.describe("any_error", "Some bit of the syndrome is 1.")
    any_error = job.network.tree("any_error", "|", job.syndrome)
    return Correction([job.word[bit] for bit in job.wanted], FALSE, any_error)


DETECT = Method("detection alone", _cost, _build)
