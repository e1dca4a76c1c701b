import pytest

from benchmarks.mutation import tally


@pytest.mark.slow
@pytest.mark.parametrize("subject", [(22, 16, "encoder"), (22, 16, "decoder"), (15, 7, "decoder")])
def test_prove_catches_every_mutant_that_changes_behaviour(subject):
    result = tally(*subject, count=8, seed=7)
    assert result.caught_by_prove == result.changed > 0 == result.false_alarms


@pytest.mark.slow
@pytest.mark.parametrize("subject", ["ram", "fifo"])
def test_mutants_of_a_memory_are_caught(subject):
    result = tally(14, 9, subject, count=3, seed=7)
    # What feeds the RAM's log is left to `verify`.
    assert result.caught_by_either == result.changed
    assert result.caught_by_prove > 0 == result.false_alarms
