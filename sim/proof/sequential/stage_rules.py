"""What the control of each stage must do, from the input to the search."""

from blockcoder.hdl.cores.sequential.buffer import MARGIN
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    below,
    count,
    number,
    pick,
    same,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.sequential.rule import (
    BUFFER,
    INPUT,
    INTAKE,
    SEARCH,
    Rule,
    Stage,
    at_most,
    counted,
    only_if,
)
from blockcoder.sim.proof.sequential.solver_rules import words_in_solver


def intake_rule(rule: Rule) -> None:
    intake = rule.decoder.intake
    beats = number(rule.shape.beats)
    place = rule.place(intake.place)
    entered = rule.bit(intake.beat_entered)
    last_entered = rule.bit(intake.last_beat_entered)
    complete = rule.bit(intake.word_complete)
    rule.becomes(INTAKE, intake.beat_entered, rule.receiving)
    rule.becomes(INTAKE, intake.last_beat_entered, rule.receiving & rule.is_at_last(intake.place))
    rule.becomes(INTAKE, intake.word_complete, last_entered | (complete & ~rule.handing_over))

    # How many beats have been added to the syndromes since they were cleared.
    summed = rule.now.ghost("summed", len(beats))
    following = only_if(~rule.handing_over, stepped(summed, entered, NO))
    rule.now.set("summed", following, resets=True)
    rule.invariant(
        INTAKE,
        same(total(summed, [entered]), pick(last_entered | complete, beats, place)),
        last_entered.implies(entered, ~complete, ~some(place)),
        complete.implies(~entered, same(summed, beats), ~some(place)),
    )
    if rule.shape.extra_checks:
        extra_place = rule.place(rule.decoder.intake_extra.place)
        rule.invariant(INTAKE, same(extra_place, only_if(~complete, summed)))


def search_rule(rule: Rule) -> list[Stage]:
    """Returns the search's own stage, those of its pipeline, and the corrector's first."""
    search = rule.decoder.search
    corrector = rule.decoder.corrector
    last_place = number(rule.shape.beats - 1)
    message_beats = rule.shape.message_beats
    running = rule.bit(search.running)
    goes_on = running & ~rule.is_at_last(search.place)
    starts = ~running & rule.solver_offers
    rule.advances_to(SEARCH, search.running, goes_on | starts)

    stages = [Stage(running, rule.place(search.place))]
    for depth, registers in enumerate(
        [*search.stages, {**corrector.beat, "valid": corrector.beat_valid}]
    ):
        behind = stages[-1]
        place = rule.now.ghost(f"place in stage {depth}", len(behind.place))
        following = pick(rule.advancing, behind.place, place)
        rule.now.set(f"place in stage {depth}", following, resets=True)
        valid = rule.bit(registers["valid"])
        rule.advances_to(SEARCH, registers["valid"], behind.valid)
        is_last = same(place, last_place)
        marks = {
            "last": is_last,
            "in_message": below(place, number(message_beats)),
            "ends_message": same(place, number(message_beats - 1)),
        }
        rule.invariant(
            SEARCH,
            below(place, number(rule.shape.beats)),
            same(behind.place, counted(place, valid, rule.shape.beats)),
            (valid & is_last).implies(~behind.valid),
            *(valid.implies(same(rule.word(registers[name]), [marks[name]])) for name in marks),
        )
        stages.append(Stage(valid, place))
    # No clock without a beat comes within a word.
    rule.invariant(SEARCH, *(some(stage.place).implies(stage.valid) for stage in stages))
    if rule.shape.extra_checks:
        extra_place = rule.place(rule.decoder.corrector_extra.place)
        rule.invariant(SEARCH, same(extra_place, stages[-1].place))
    return stages


def buffer_rule(rule: Rule, unread_stages: list[Stage]) -> Bit:
    """Returns whether the buffer has room. A beat is read as it leaves those stages."""
    decoder = rule.decoder
    intake, buffer = decoder.intake, decoder.buffer
    message_beats = rule.shape.message_beats
    whole_message = number(message_beats)
    place = rule.place(intake.place)
    writes = rule.bit(intake.message_beat_entered)
    in_message = below(place, whole_message)
    rule.becomes(BUFFER, intake.message_beat_entered, rule.receiving & in_message)
    rule.becomes(BUFFER, buffer.was_read, rule.reading)

    stored = rule.now.ghost("stored", buffer.address_bits)
    following = stepped(stored, writes, rule.reading)
    rule.now.set("stored", following, resets=True)
    rule.promise(BUFFER, rule.reading.implies(some(stored)))
    rule.promise(BUFFER, writes.implies(below(stored, number(buffer.cells))))

    # What is stored or on its way is just what the stages have yet to read.
    is_whole = rule.bit(intake.last_beat_entered) | rule.bit(intake.word_complete)
    solving = words_in_solver(rule)
    searching, *piped = unread_stages
    piped_beats = [stage.valid & below(stage.place, whole_message) for stage in piped]
    unread = total(
        pick(is_whole, whole_message, at_most(message_beats, place)),
        *(only_if(holds, whole_message) for holds in solving),
        only_if(searching.valid, whole_message),
        count(piped_beats),
    )
    searched = at_most(message_beats, searching.place)
    level = rule.word(buffer.level)
    full = number(2**buffer.address_bits)
    rule.invariant(BUFFER, writes.implies(rule.bit(intake.beat_entered)))
    rule.invariant(BUFFER, same(total(stored, [writes], searched), unread))
    rule.invariant(
        BUFFER,
        same(level, total(stored, number(MARGIN), rule.word(buffer.was_read))),
        ~below(total(full, [YES]), total(level, [writes])),
    )
    has_room = below(level, full)
    # Were the buffer full of one unfinished word, nothing would ever leave it.
    is_at_work = is_whole | some(solving) | some(stage.valid for stage in unread_stages)
    rule.promise(INPUT, has_room | is_at_work)
    return has_room


def input_rule(rule: Rule, has_room: Bit) -> None:
    intake = rule.decoder.intake
    is_free = ~rule.bit(intake.word_complete) | rule.handing_over
    is_ready = has_room & is_free & ~rule.bit(intake.last_beat_entered)
    rule.promise(INPUT, same(rule.port("in_ready"), [is_ready]))
