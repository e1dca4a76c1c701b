"""The comment that opens each stage of a decoder that corrects bursts."""

from blockcoder.hdl.planning.sequential.bursts import BurstShape
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.support.wording import plural

SEQUENCE = (
    "Let g be the code's polynomial. The sequence of a remainder v has, as its bit i, the top bit "
    "of v * x^i modulo g. That is the output of an LFSR, so a register with its first {r} bits "
    "stands for v, and multiplying v by x moves the sequence on by one bit."
)


def explain_burst_stages(shape: Shape, *, has_buffer: bool) -> str:
    """How the stages work together, for the head of the file."""
    text = (
        "A word passes three stages, each a module below. The intake divides it by the code's "
        "polynomial. The search shifts the remainder along the word until it traps the burst. "
    )
    if has_buffer:
        text += "The corrector XORs the burst onto the message, which has waited in a buffer."
    else:
        text += "The corrector counts the burst's bits and passes them on."
    if shape.aligns:
        text += " Before the search, the aligner scales the remainder by the frame's length."
    return (
        f"{text} One word enters while the one before is searched. A stage's ports i_* are its "
        "input and o_* its output; the payload is the data that moves."
    )


def explain_burst_intake(shape: Shape) -> str:
    paragraphs = [
        "Stage 1 of 3, the intake: it divides a word by the code's polynomial as its beats arrive.",
        SEQUENCE.format(r=shape.m),
    ]
    if shape.aligns:
        paragraphs.append(
            "The register syndrome holds the plain remainder. The register factor holds the "
            "sequence of the power of x by which the aligner must multiply that, if the frame ends "
            "with the beat that is added. Each beat moves it back by a beat."
        )
    else:
        exponent = shape.code.burst - shape.beats * shape.width
        paragraphs.append(
            f"The register syndrome holds the sequence of the remainder times x^{exponent}. That "
            "factor lets the search start at the word's first bit. For each beat, the sequence "
            "moves on by a beat, and the beat's share is added."
        )
    paragraphs.append(
        "A word's syndrome leaves as its last beat is added, and the register is cleared for the "
        "next word."
    )
    if shape.frames:
        paragraphs.append(
            "A frame's length travels on with its syndrome, as last_beat and last_keep. Once a "
            "frame is known to be impossible, its further beats are not counted or stored."
        )
    if "1" in shape.code.offset:
        paragraphs.append(
            "Every codeword has a constant offset added. The offset's own syndrome is taken off "
            "again, and so are its bits from the message."
        )
    return "\n\n".join(paragraphs)


def explain_burst_aligner(shape: Shape) -> str:
    return (
        "The aligner: it lets the search start at the first beat of a frame of any length.\n\n"
        f"It multiplies the remainder by the intake's factor, {plural(shape.digit_bits, 'bit')} of "
        "the remainder on each clock, by Horner's rule. The factor and the product are held as "
        "their sequences."
    )


def explain_trapping(shape: Shape) -> str:
    assert isinstance(shape, BurstShape)
    length = shape.code.burst
    zeros = shape.m - length
    return "\n\n".join(
        [
            "Stage 2 of 3, the search: it finds the burst by error trapping, a beat on each clock.",
            "The syndrome's sequence, as the intake describes it, moves on with the word. If all "
            f"the errors lie in the {plural(length, 'place')} from place p on, then the "
            f"{plural(zeros, 'bit')} of the sequence from bit p on are zero. That is a trap. The "
            "bits after it, times the top terms of the polynomial, are the errors in those places.",
            "A trap counts only where all its places are in the word. So a burst that would reach "
            "into a part that was not sent, or wrap round the word's end, is not found. A short "
            "burst has several traps, but the code tells all bursts apart, so they agree.",
            "A lane is one bit of a beat; lane 0 is the first, in the top bit. The registers "
            "stageN_* are a pipeline; those that hold logic after the registers traps and pattern "
            "count from 1 again. All of it stands still while the corrector is not ready.",
        ]
    )


def explain_burst_corrector(shape: Shape) -> str:
    return (
        "Stage 3 of 3, the corrector: it adds the errors to the message, and judges the word.\n\n"
        "As a beat's errors enter, the same beat of the message is read from the buffer. A clock "
        "later the two are XORed. (A decoder that only locates errors has no buffer. There the "
        "message reads as zero, which leaves the errors themselves.)\n\n"
        "A word is correctable if the search has found a trap in it; a codeword has one at every "
        "place. This is known only after the check bits, so the last beat of the message is held "
        "back until then, and leaves with the flags. The register roots counts the wrong bits."
    )
