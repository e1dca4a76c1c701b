"""What each stage hands to the next, as the payload of a stream."""

from collections.abc import Mapping

from amaranth.hdl import Cat, Value
from amaranth.lib import data

from blockcoder.hdl.cores.beat import beat_layout
from blockcoder.hdl.planning.sequential.search import evaluator_terms, locator_terms
from blockcoder.hdl.planning.sequential.shape import Shape

# The meaning of each field that travels with a word or a beat, for its registers' comments.
MEANINGS = {
    "degree": "the locator's degree, which is how many roots it must have",
    "degree_too_high": "whether the locator's degree is more than t",
    "extra_checks": "the received word's extra checks",
    "last": "whether the beat is the last of its word",
    "in_message": "whether the beat holds a part of the message",
    "ends_message": "whether the beat holds the end of the message",
    "errors": "the bits of the beat that are wrong",
    "root_count": "how many symbols of the beat are wrong",
    "has_trap": "whether a trap covers a lane of the beat",
    "change_count": "how many symbols of the beat are changed",
    "erasures": "the list of the marked symbols",
    "degrees": "the degree of each interleaved word's locator",
    "keep": "which units of the beat hold a part of the message",
    "last_beat": "how many beats of the frame come before its last",
    "last_keep": "which units of the frame's last beat belong to it",
    "lesser_t": "its t, as one bit for each lesser choice, the least lowest; 0 is the greatest",
    "framing_error": "whether the frame's length or its keep is impossible",
}


def _extra_check_field(shape: Shape, words: int) -> dict[str, int]:
    return {"extra_checks": words * len(shape.extra_checks)} if shape.extra_checks else {}


def _keep_field(shape: Shape, name: str) -> dict[str, int]:
    return {name: shape.units} if shape.units > 1 else {}


def strength_field(shape: Shape) -> dict[str, int]:
    return {"lesser_t": len(shape.t_choices) - 1} if shape.t_choices else {}


def erasure_field(shape: Shape, words: int = 1) -> dict[str, int]:
    """The width of the field with so many words' lists of marks, if there are erasures."""
    if not shape.erasures:
        return {}
    return {"erasures": words * shape.erasure_entries * (shape.marks_an_entry + shape.m)}


def found_fields(shape: Shape) -> dict[str, int]:
    """The width of each field that the search finds for a beat."""
    changes = {"change_count": shape.count_width} if shape.erasures else {}
    return {"errors": shape.width, "root_count": shape.count_width, **changes}


def meanings(shape: Shape) -> dict[str, str]:
    """`MEANINGS`, with those that erasures change."""
    if not shape.erasures:
        return MEANINGS
    return MEANINGS | {
        "degree_too_high": "whether there are more marks and errors than can be corrected",
        "root_count": "how many symbols of the beat are wrong or marked",
    }


def frame_fields(shape: Shape) -> dict[str, int]:
    """The width of each field that tells a frame's length."""
    if not shape.frames:
        return {}
    last_beat = max((shape.beats - 1).bit_length(), 1)
    fields = {"last_beat": last_beat, **_keep_field(shape, "last_keep"), "framing_error": 1}
    return fields | strength_field(shape)


def passed_fields(shape: Shape) -> dict[str, int]:
    """The width of each field that only waits beside a word, in the aligner and the solver."""
    return {**_extra_check_field(shape, 1), **frame_fields(shape)}


def word_fields(shape: Shape) -> dict[str, int]:
    """The width of each field by which the corrector judges a whole word or frame."""
    fields = {} if shape.code.burst else {"degree": shape.count_width, "degree_too_high": 1}
    fields |= _extra_check_field(shape, shape.depth)
    if shape.depth > 1 and shape.tail_bits:
        fields["degrees"] = shape.depth * shape.degree_width
    if shape.frames:
        fields["framing_error"] = 1
    if shape.keeps_history:
        fields |= _keep_field(shape, "last_keep")
    return fields


def side_fields(shape: Shape) -> dict[str, int]:
    """The width of each field that travels through the search beside a beat."""
    marks = {"last": 1, "in_message": 1, "ends_message": 1, **_keep_field(shape, "keep")}
    return marks | word_fields(shape)


def received_layout(shape: Shape) -> data.StructLayout | int:
    """A beat of the decoder's input."""
    erased = {"erased": shape.lanes} if shape.erasures else {}
    if not shape.frames:
        return beat_layout(shape.width, **erased) if erased else shape.width
    t = {"t": shape.code.t.bit_length()} if shape.t_choices else {}
    return beat_layout(shape.width, last=1, **t, **erased, **_keep_field(shape, "keep"))


def _factor_field(shape: Shape) -> dict[str, data.ArrayLayout]:
    if not shape.aligns:
        return {}
    return {"factors": data.ArrayLayout(shape.m, len(shape.factor_exponents))}


def sums_layout(shape: Shape) -> data.StructLayout:
    """From the intake, once for each word, or for all the words of an interleaved frame."""
    return data.StructLayout(
        {
            "syndromes": data.ArrayLayout(shape.m, shape.depth * shape.rounds),
            **_extra_check_field(shape, shape.depth),
            **frame_fields(shape),
            **erasure_field(shape, shape.depth),
            **_factor_field(shape),
            **({"first_slot": shape.depth} if shape.rotates else {}),
        }
    )


def unaligned_layout(shape: Shape) -> data.StructLayout:
    """To the aligner, once for each word."""
    return data.StructLayout({**syndromes_layout(shape).members, **_factor_field(shape)})


def syndromes_layout(shape: Shape) -> data.StructLayout:
    """To the solver, once for each word."""
    syndromes = data.ArrayLayout(shape.m, shape.rounds)
    return data.StructLayout(
        {"syndromes": syndromes, **passed_fields(shape), **erasure_field(shape)}
    )


def _polynomial_fields(shape: Shape, words: int) -> dict[str, data.ArrayLayout]:
    polynomials = {"locator": data.ArrayLayout(shape.m, words * len(locator_terms(shape)))}
    if not shape.is_binary:
        polynomials["evaluator"] = data.ArrayLayout(shape.m, words * len(evaluator_terms(shape)))
    return polynomials


def solution_layout(shape: Shape) -> data.StructLayout:
    """From the solver, once for each word."""
    degree = {"degree": shape.degree_width, "degree_too_high": 1}
    return data.StructLayout({**_polynomial_fields(shape, 1), **degree, **passed_fields(shape)})


def solutions_layout(shape: Shape) -> data.StructLayout:
    """To the search, once for each word, or for all the words of an interleaved frame."""
    if shape.code.burst:
        return syndromes_layout(shape)
    if shape.depth == 1:
        return solution_layout(shape)
    polynomials = _polynomial_fields(shape, shape.depth)
    return data.StructLayout({**polynomials, **word_fields(shape), **frame_fields(shape)})


def errors_layout(shape: Shape) -> data.StructLayout:
    """From the search to the corrector, once for each beat of a word."""
    found = found_fields(shape)
    if shape.code.burst:
        found["has_trap"] = 1
    return data.StructLayout({**found, **side_fields(shape)})


def result_layout(shape: Shape) -> data.StructLayout:
    """A beat of the decoder's output."""
    fields = {"last": 1, "corrected": 1, "uncorrectable": 1, "error_count": shape.count_width}
    if shape.frames:
        fields |= {"framing_error": 1, **_keep_field(shape, "keep")}
    return beat_layout(shape.width, **fields)


def packed(layout: data.StructLayout, fields: Mapping[str, Value]) -> Value:
    """A whole payload, from the value of each field."""
    return Cat(fields[name] for name in layout.members)
