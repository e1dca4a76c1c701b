"""What the corrector must do on any clock, and what it must be told of a word."""

from collections.abc import Iterator

from blockcoder.hdl.cores.sequential.payloads import passed_fields
from blockcoder.sim.proof.induction.bits import NO, Word, below, flipped, number, pick, total
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.intake_steps import cut_to


def correction_steps(decoder: Decoder) -> Iterator[Equation]:
    """The errors are added to each beat of the message, and the roots of a word are counted."""
    shape = decoder.shape
    corrector = decoder.corrector
    step = Step(decoder)
    received = step.word(decoder.oldest) if decoder.gives_message else []
    corrected = flipped(received, step.word(corrector.beat["errors"]))
    at_end = cut_to(shape.code.k, corrected, number(shape.message_beats - 1))
    corrected = pick(step.bit(corrector.beat["ends_message"]), at_end, corrected)
    takes = step.correcting & step.bit(corrector.beat["in_message"])
    yield step.becomes(corrector.message, pick(takes, corrected, step.word(corrector.message)))

    roots = step.word(corrector.roots)
    more = total(roots, step.word(corrector.beat["root_count"]))[: len(roots)]
    wanted = pick(step.word_leaves, [], pick(step.correcting, more, roots))
    yield step.becomes(corrector.roots, wanted, by_sat)
    yield Step(decoder, in_reset=True).becomes(corrector.roots, [NO])


def _word_fields(step: Step) -> dict[str, Word]:
    """What the solver must tell of a word, besides its polynomials."""
    shape = step.decoder.shape
    slack = step.solution_slack()
    # Inverting the slack gives −slack − 1.
    rounds_minus_slack = total(number(shape.rounds + 1), [~bit for bit in slack])[: len(slack)]
    degree = rounds_minus_slack if shape.is_binary else rounds_minus_slack[1:]
    fields = {
        "degree": degree[: shape.count_width],
        "degree_too_high": [below(number(shape.code.t), degree)],
    }
    return fields | {name: step.passed(name) for name in passed_fields(shape)}


def degree_steps(decoder: Decoder) -> Iterator[Equation]:
    """The locator's degree, and the extra checks, travel with each beat of their word."""
    search = decoder.search
    step = Step(decoder)
    loads = step.advancing & ~step.bit(search.running)
    later_stages = [*search.stages, decoder.corrector.beat, decoder.corrector.word]
    for name, from_solver in _word_fields(step).items():
        earlier = step.word(search.word[name])
        yield step.becomes(search.word[name], pick(loads, from_solver, earlier), by_sat)
        for stage in later_stages:
            own = step.word(stage[name])
            yield step.becomes(stage[name], pick(step.advancing, earlier, own), by_sat)
            earlier = own
