"""The comments that open the solver and its multipliers in the emitted files."""

from blockcoder.hdl.cores.sequential.explanations import _formulas, _paragraphs
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.solver import places_of_multiples, waiting_cells
from blockcoder.support.wording import plural


def _symbol_recurrence(shape: Shape) -> list[str]:
    t = shape.most_roots
    rounds = f"{shape.rounds} + erasure_count" if shape.erasures else shape.rounds
    return [
        f"At the start, cells 0 to {shape.rounds - 1} of both delta and theta hold the syndromes, "
        f"cell {shape.cells - 1} holds 1, and the rest hold 0. gamma is 1 and slack is 0. Each of "
        f"the {plural(shape.rounds, 'round')} then does this to all cells i at once:",
        _formulas(
            "discrepancy = delta[0]",
            "grows       = discrepancy != 0 and slack >= 0",
            "delta[i]   <= gamma * delta[i+1] + discrepancy * theta[i]",
            "theta[i]   <= grows ? delta[i+1]  : theta[i]",
            "gamma      <= grows ? discrepancy : gamma",
            "slack      <= grows ? -slack - 1  : slack + 1",
        ),
        f"At the end, delta[{t}] to delta[{2 * t}] are the coefficients of the locator, lowest "
        f"first, and the cells below them those of the evaluator. The locator's degree is "
        f"({rounds} - slack) / 2.",
        "The reason: let S(x) be the polynomial whose coefficients are the syndromes, the first "
        "lowest. After r rounds, delta[i] is the coefficient of x^(r+i) in the locator so far "
        f"times (S(x) + x^{shape.cells - 1}). So delta[0] is the next discrepancy, and the single "
        "1 carries a copy of the locator along. The evaluator here is the part of locator(x) * "
        f"S(x) from x^{shape.rounds} up, not the textbook's part below it.",
    ]


def _erasure_rounds(shape: Shape) -> list[str]:
    return [
        "With f marked symbols, the first f rounds are those of erasures, and do this instead. "
        "Each takes one mark from the list, and multiplies the locator by 1 + X * x for that "
        "symbol's location X. gamma stays 1 and slack stays 0:",
        _formulas(
            "discrepancy = X",
            "delta[i]   <= delta[i+1] + discrepancy * theta[i]",
            "theta[i]   <= that new delta[i]",
        ),
        "So the locator has a root at each marked symbol, and the other rounds add one for each "
        f"of the e errors. At the end, slack is {shape.rounds} - f - 2e. The word is beyond the "
        f"code's reach if that is negative, if a mark is left, or if e is above {shape.code.t}.",
    ]


def _binary_recurrence(shape: Shape) -> list[str]:
    rounds = shape.rounds
    return [
        "In a binary code every second discrepancy is zero, so one round does the work of two. The "
        "locator's even and odd coefficients are then never added to each other, so delta holds "
        "the even ones first and the odd ones above them. The locator moves down a cell in each "
        "round, so the cell of theta whose place it needs next is cleared. The register marks "
        "has a single 1, the mark, at that cell.",
        f"At the start, delta holds S1, S3, ... and then a 1 in cell {rounds}. theta holds S2, S4, "
        f"... up to the last below S{2 * rounds}, and a 1 in cell {2 * rounds}. The rest hold 0. "
        "The mark is at the last of those even syndromes. gamma is 1 and slack is 0. Each of the "
        f"{plural(rounds, 'round')} then does this to all cells i at once:",
        _formulas(
            "discrepancy = delta[0]",
            "grows       = discrepancy != 0 and slack >= 0",
            "delta[i]   <= gamma * delta[i+1] + discrepancy * theta[i]",
            "theta[i]   <= grows ? delta[i+1]  : theta[i], but 0 if marks[i]",
            "marks[i]   <= marks[i+1]",
            "gamma      <= grows ? discrepancy : gamma",
            "slack      <= grows ? -slack      : slack + 1",
        ),
        "At the end, the locator's coefficient of x^(2i) is delta[i], and that of x^(2i+1) is "
        f"delta[{rounds + 1}+i]. Its degree is {rounds} - slack.",
    ]


def _skipping(shape: Shape) -> str:
    """How a lesser t changes the recurrence."""
    if not shape.t_choices:
        return ""
    if shape.is_binary:
        text = (
            "A frame of strength t needs only the first t rounds, and skips the others. In a "
            "skipped round the discrepancy counts as 0 and slack stays, so the locator only moves "
            "on to its cells. Its degree is then t - slack."
        )
    else:
        text = (
            "The syndromes are loaded in reverse, the last in cell 0, and S(x) is reversed alike. "
            "A frame of strength t needs only the last 2t rounds, and skips those before. In a "
            "skipped round the discrepancy counts as 0, slack stays and theta[i] takes delta[i+1]. "
            "So both arrays only move down, and drop a syndrome that the frame does not have. The "
            "degree is then (2t - slack) / 2."
        )
    if shape.erasures:
        return (
            f"{text} The rounds of erasures come before the skipped ones, take 1/X in place of X, "
            "and add erasure_count to that 2t. With more than 2t marks, skips_left does not come "
            "down to 0, and the word is beyond reach. The coefficients above x^(2t) leave as 0."
        )
    return (
        f"{text} It is too high if slack is negative. The coefficients above x^t leave as 0, so "
        "even then the locator has at most t roots."
    )


def _sharing(shape: Shape, target: Target) -> str:
    """How the cells reach the multipliers."""
    folding = shape.folding
    if folding.rows == 1:
        return "Each cell has a multiplier of its own, so all of them form one row."
    text = (
        f"To share {plural(folding.multipliers, 'multiplier')}, delta and theta are shift "
        f"registers of {folding.rows} rows of {plural(folding.multipliers, 'cell')}. On each "
        f"shift, which takes {plural(folding.digits, 'clock')}, the lowest row goes through the "
        "multipliers, every cell moves down a row, and the results enter at the top. So after "
        f"{folding.rows} shifts every cell is back in its place with its new value."
    )
    if folding.digits > 1:
        text += " The top row of delta gets its results a clock after the shift."
    if waiting_cells(shape, target):
        text += (
            " To spare multiplexers, the syndromes above row 1 wait in registers of their own. "
            "Their cells start as 0, and get them in the first round, on entering row 1."
        )
    if not shape.is_binary:
        text += (
            " theta is not loaded as a whole. In the first round, each of its rows is copied from "
            "delta as it becomes the lowest."
        )
    if shape.erasures:
        text += " So it is in each round that follows one of an erasure."
    return text


def explain_solver(shape: Shape, target: Target) -> str:
    roots = "X" if shape.reverses_syndromes else "1/X"
    results = (
        f"The error locator is the polynomial whose roots are {roots} for the location X of each "
        "error."
    )
    if shape.is_binary:
        recurrence = _binary_recurrence(shape)
    else:
        recurrence = _symbol_recurrence(shape)
        results += " The error evaluator is the polynomial that gives their values."
    if shape.erasures:
        recurrence += _erasure_rounds(shape)
    return _paragraphs(
        "Stage 2 of 4, the solver: from a word's syndromes it finds the error locator.",
        f"{results} This is Berlekamp and Massey's algorithm, without division, as Sarwate and "
        "Shanbhag reformulated it. Its state is two arrays, delta and theta, whose cells each hold "
        "an element of the field. It improves the locator in rounds. A round's discrepancy is the "
        "amount by which the locator so far mispredicts the next syndrome. The round cancels it "
        "with a multiple of theta, an earlier copy of delta. The locator grows when that raises "
        "its degree.",
        *recurrence,
        _skipping(shape),
        f"The cell above the highest counts as 0. {_sharing(shape, target)}",
        f"A round takes {plural(shape.folding.clocks_a_round, 'clock')}, and a word "
        f"{shape.solving_clocks}, whatever its errors. The comments on the cells say what they "
        "hold between rounds.",
    )


def explain_solvers(shape: Shape) -> str:
    return _paragraphs(
        f"Stage 2 of 4: {shape.solvers} solvers, which take words in turn.",
        f"One solver needs {shape.solving_clocks} clocks for a word, and one more each to take it "
        "and to hand it on. Together they take a word at most every "
        f"{plural(shape.solver_interval, 'clock')}. The counter taker says whose turn it is to "
        "take a word, and giver whose turn it is to give a solution. Both go round in the same "
        "order, so the words keep theirs.",
    )


_MULTIPLIER = "A multiplier of the solver: result = delta * gamma + theta * discrepancy."


def explain_multiplier(shape: Shape) -> str:
    multiples = [
        f"gamma * a^{power}: {' '.join(map(str, reversed(places)))}"
        for power, places in enumerate(places_of_multiples(shape.zeros.field))
    ]
    return _paragraphs(
        _MULTIPLIER,
        "delta * gamma is the sum of gamma * a^j over the bits j of delta that are 1, and likewise "
        "for the other product. Those multiples are the same for all the solver's multipliers, so "
        "it forms them once. Each is made of these bits of the port, from its top bit down:",
        _formulas(*multiples),
    )


def explain_digit_multiplier(digit_bits: int, digits: int) -> str:
    return _paragraphs(
        _MULTIPLIER,
        f"gamma and the discrepancy come in {digits} digits of {plural(digit_bits, 'bit')}, one a "
        "clock, the highest first. On one clock the two products are formed as polynomials in a, "
        "and added. On the next their sum is reduced to an element: taken modulo the field's "
        "polynomial. By Horner's rule, the sum for the digits before it is added, times "
        f"a^{digit_bits}. So the result is there for the one clock after the last digit.",
    )
