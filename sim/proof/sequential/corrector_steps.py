"""What the corrector must do on any clock, and what it must be told of a word."""

from collections.abc import Iterator

from blockcoder.sim.proof.induction.bits import YES, flipped, pick, total
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat
from blockcoder.sim.proof.sequential.intake_steps import cut_to_keep, moved_on
from blockcoder.sim.proof.sequential.payloads import to_search


def correction_steps(decoder: Decoder) -> Iterator[Equation]:
    """The errors are added to each beat of the message, and the roots of a word are counted."""
    shape = decoder.shape
    corrector = decoder.corrector
    step = Step(decoder)
    beat = {name: step.word(register) for name, register in corrector.beat.items()}
    received = step.word(decoder.oldest) if decoder.gives_message else []
    keep = beat.get("keep", [YES])
    corrected = flipped(received, beat["errors"])
    corrected = cut_to_keep(shape.code.k, corrected, keep, beat["ends_message"][0])
    takes = step.correcting & beat["in_message"][0]
    yield step.becomes(corrector.message, pick(takes, corrected, step.word(corrector.message)))
    if shape.units > 1:
        keep = pick(beat["framing_error"][0], [YES] * shape.units, keep)
        wanted = pick(takes, keep, step.word(corrector.message_keep))
        yield step.becomes(corrector.message_keep, wanted, by_sat)

    is_first = step.bit(corrector.first_beat)
    roots = step.word(corrector.roots)
    more = total(pick(is_first, [], roots), beat["root_count"])[: len(roots)]
    yield step.becomes(corrector.roots, pick(step.correcting, more, roots), by_sat)
    if shape.erasures:
        changes = step.word(corrector.changes)
        more = total(pick(is_first, [], changes), beat["change_count"])[: len(changes)]
        yield step.becomes(corrector.changes, pick(step.correcting, more, changes), by_sat)
    if "degrees" in beat:
        degrees = step.word(corrector.degrees)
        slots = moved_on(shape, pick(is_first, beat["degrees"], degrees))
        moved = [bit for degree in slots for bit in degree]
        yield step.becomes(corrector.degrees, pick(step.correcting, moved, degrees), by_sat)


def degree_steps(decoder: Decoder) -> Iterator[Equation]:
    """The locator's degree, and all else that judges a word, travel with each of its beats."""
    search = decoder.search
    step = Step(decoder)
    offered = to_search(step)
    later_stages = [*search.stages, decoder.corrector.beat, decoder.corrector.word]
    for name, register in search.word.items():
        earlier = step.word(register)
        yield step.becomes(register, pick(step.search_ready, offered[name], earlier), by_sat)
        for stage in later_stages:
            if name in stage:
                own = step.word(stage[name])
                yield step.becomes(stage[name], pick(step.advancing, earlier, own), by_sat)
                earlier = own
