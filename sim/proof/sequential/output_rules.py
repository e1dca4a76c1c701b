"""Which beats must leave the decoder, with which flags, and how they wait for the sink."""

from collections.abc import Mapping

from blockcoder.hdl.cores.sequential.bursts import BurstCorrectorRegisters
from blockcoder.hdl.cores.skid import SPARE_FULL, spare_name
from blockcoder.sim.proof.induction.bits import (
    Bit,
    Word,
    below,
    count,
    number,
    pick,
    same,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.sequential.decoder import Register
from blockcoder.sim.proof.sequential.payloads import parts
from blockcoder.sim.proof.sequential.rule import (
    FLAGS,
    MESSAGE,
    Rule,
    Stage,
    at_most,
    counted,
    only_if,
)


def verdict(rule: Rule) -> dict[str, Word]:
    """The flags and the count that the corrector must give."""
    shape = rule.shape
    corrector = rule.decoder.corrector
    errors = rule.word(corrector.roots)
    if isinstance(corrector, BurstCorrectorRegisters):
        correctable = rule.bit(corrector.trapped)
    else:
        has_all_roots = same(errors, rule.word(corrector.word["degree"]))
        correctable = has_all_roots & ~rule.bit(corrector.word["degree_too_high"])
    if shape.erasures:
        errors = rule.word(corrector.changes)
    ends = rule.bit(corrector.word_ends)
    flags: dict[str, Word] = {}
    if shape.frames:
        is_impossible = rule.bit(corrector.word["framing_error"])
        correctable &= ~is_impossible
        flags["framing_error"] = [ends & is_impossible]
    if shape.extra_checks:
        degrees = [errors] * shape.depth
        if shape.depth > 1 and shape.tail_bits:
            degrees = parts(rule.word(corrector.degrees), shape.depth)
        unexplained = parts(rule.word(rule.decoder.corrector_extra.sums), shape.depth)
        for degree, checks in zip(degrees, unexplained, strict=True):
            correctable &= ~some(checks[shape.tail_bits :])
            if shape.tail_bits:
                wrong_tail_bits = count(checks[: shape.tail_bits])
                correctable &= below(total(degree, wrong_tail_bits), number(shape.code.t + 1))
                errors = total(errors, wrong_tail_bits)
    return flags | {
        "corrected": [ends & correctable & some(errors)],
        "uncorrectable": [ends & ~correctable],
        "error_count": only_if(ends & correctable, errors[: shape.count_width]),
    }


def offer_rule(
    rule: Rule, source: Stage, valid_register: Register, ends_register: Register
) -> None:
    """The beats of a word pass `source`, and those of its message are offered a clock later."""
    message_beats = rule.shape.message_beats
    is_last = same(source.place, number(rule.shape.beats - 1))
    is_due = is_last | below(source.place, number(message_beats - 1))
    rule.advances_to(MESSAGE, valid_register, source.valid & is_due)
    rule.advances_to(MESSAGE, ends_register, source.valid & is_last)

    # How many beats of this message have gone to the output.
    given = rule.now.ghost("given", message_beats.bit_length())
    valid, ends = rule.bit(valid_register), rule.bit(ends_register)
    rule.now.set("given", counted(given, valid & rule.advancing, message_beats), resets=True)
    passed = pick(ends, number(message_beats), at_most(message_beats - 1, source.place))
    rule.invariant(
        MESSAGE,
        same(total(given, [valid]), passed),
        ends.implies(valid, ~some(source.place)),
        valid.implies(same([ends], [same(given, number(message_beats - 1))])),
    )


def frame_offer_rule(rule: Rule) -> None:
    """As `offer_rule`, by the marks that a step has shown to be right for each beat of a frame."""
    corrector = rule.decoder.corrector
    valid = rule.bit(corrector.beat_valid)
    marks = ("last", "in_message", "ends_message")
    is_last, in_message, ends_message = (rule.bit(corrector.beat[name]) for name in marks)
    is_due = is_last | (in_message & ~ends_message)
    rule.advances_to(MESSAGE, corrector.message_valid, valid & is_due)
    rule.advances_to(MESSAGE, corrector.word_ends, valid & is_last)


def skid_rule(rule: Rule, offered: Bit, beat: Mapping[str, Word]) -> None:
    """The ports give each beat that is offered, as a queue of two would."""
    now = rule.now
    waiting = now.ghost("waiting", 2)
    has_one = some(waiting)
    has_two = same(waiting, number(2))
    leaves = has_one & rule.port("out_ready")[0]
    now.set("waiting", stepped(waiting, offered & ~has_two, leaves), resets=True)
    rule.invariant(
        MESSAGE,
        below(waiting, number(3)),
        same([*rule.port("out_valid"), rule.bit(SPARE_FULL)], [has_one, has_two]),
    )
    rule.promise(MESSAGE, ~some(rule.port("out_widening")))
    for field, word in beat.items():
        first = now.ghost(f"first {field}", len(word))
        second = now.ghost(f"second {field}", len(word))
        next_in_line = pick(has_two, second, word)
        now.set(f"first {field}", pick(has_one & ~leaves, first, next_in_line))
        now.set(f"second {field}", next_in_line)
        rule.invariant(
            MESSAGE if field in ("data", "keep", "last") else FLAGS,
            has_one.implies(same(rule.port(f"out_{field}"), first)),
            has_two.implies(same(rule.word(spare_name(field)), second)),
        )
        if field not in ("data", "keep") and rule.decoder.design.options.no_initial:
            # These registers start unknown, which must not show beside an empty output.
            rule.promise(FLAGS, some(rule.port(f"out_{field}")).implies(has_one))
