"""A seeded sample of the mutation benchmark, and the benchmark's own parts."""

import re

import pytest

from benchmarks.mutation import SUBJECTS
from benchmarks.mutation.faults import choose_faults
from benchmarks.mutation.judge import DIFFERENT, SAME, compare
from benchmarks.mutation.trial import PROVE_FAILS, SURVIVES, VERIFY_FAILS, try_mutants
from blockcoder.hdl.output.export import generate


def _sound_file(name, folder):
    subject = SUBJECTS[name]
    design = generate(subject.code(), folder, options=subject.options)
    (module,) = design.modules
    return design.source(module).read_text(), module, design.code.n


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rs", "bch", "ram", "fifo", "secded-decoder"])
def test_no_mutant_that_changes_behaviour_survives(name, tmp_path):
    subject = SUBJECTS[name]
    outcomes = try_mutants(subject.code(), subject.options, 5, subject.first_effort, kept=tmp_path)
    assert [outcome for outcome in outcomes if outcome.fate == SURVIVES] == []
    assert {outcome.fate for outcome in outcomes} & {VERIFY_FAILS, PROVE_FAILS}


def test_faults_reach_every_submodule_and_some_are_rare(tmp_path):
    text, _, _ = _sound_file("ram", tmp_path)
    faults = choose_faults(text, 200, seed=1)
    assert len({fault.planted_in(text) for fault in faults} - {text}) == 200
    reached = {fault.describe(text).partition(",")[0] for fault in faults}
    assert reached == set(re.findall(r"(?m)^module (\w+)", text))
    assert sum(fault.is_rare for fault in faults) == 40
    assert choose_faults(text, 10, seed=1) == faults[:10]


@pytest.mark.slow
def test_the_judge_tells_a_change_from_a_respelling(tmp_path):
    text, module, n = _sound_file("fifo", tmp_path)
    assert compare(text, text.replace("| out_ready", "| ~(~out_ready)"), module, n) == SAME
    assert compare(text, text.replace("| out_ready", "| ~out_ready"), module, n) == DIFFERENT
