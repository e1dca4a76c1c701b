"""The claims about a sequential decoder: each step of its arithmetic, for any register values.

Field elements here are lists of symbols, lowest power first.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.planning.sequential.search import all_terms
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import row_masks
from blockcoder.model.forms import shifted_rows
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate
from blockcoder.sim.proof.claims import Claim, Counterexample
from blockcoder.sim.proof.exhaustion import evaluate
from blockcoder.sim.proof.netlist import Machine, Netlist, Ports, Unreadable
from blockcoder.sim.proof.parallel import reset_inputs
from blockcoder.sim.proof.proof import Proof, by_claims
from blockcoder.sim.proof.reference import multiplied

LEFT = "the order of those steps, any error values, the flags, the buffer and the handshake"

RENAMED = {
    "is_new": "beat_entered",
    "is_complete": "word_complete",
    "scale": "gamma",
    "lane": "multiplier",
    "partial": "partial_sum",
    "result": "held_result",
    r"_a(?=\d)": "_delta_operand",
    r"_b(?=\d)": "_theta_operand",
    "search_searched_flips": "corrector_beat_errors",
    "search_searched_found": "corrector_beat_root_count",
}

Vector = Sequence[Value]


class _Steps:
    def __init__(self, design: Design, netlist: Netlist, algebra: Algebra) -> None:
        self.design, self.netlist, self.algebra = design, netlist, algebra
        self.shape = Shape(design.code, design.options.serial_width)

    def claim(
        self, name: str, before: Ports, after: Ports, clocks: int = 1, **inputs: Vector
    ) -> Claim:
        """From a reset, with these registers set: that those hold so many clocks later.

        Only the low bits of a register need be given.
        """
        algebra, register = self.algebra, self.register
        machine = Machine(self.netlist, algebra)
        machine.apply(reset_inputs(self.design, True))
        machine.clock()
        for key, values in before.items():
            machine.state.update(zip(register(key), values, strict=False))
        for _ in range(clocks):
            machine.apply(
                {
                    **reset_inputs(self.design, False),
                    "in_valid": [ZERO],
                    "out_ready": [ONE],
                    **inputs,
                }
            )
            machine.clock()
        got = {
            key: [machine.state[bit] for bit in register(key)][: len(after[key])] for key in after
        }

        def explain(setting: int) -> Counterexample:
            def shown(values: Mapping[str, Vector]) -> str:
                return ", ".join(
                    f"{k} = {evaluate(algebra, v, setting):#x}" for k, v in values.items()
                )

            start = shown({**before, **inputs})
            return Counterexample(f"from {start} come {shown(got)}, and not {shown(after)}", [])

        return Claim(
            name, algebra.any(algebra.differ(got[key], after[key]) for key in after), explain
        )

    def register(self, name: str) -> list[object]:
        """The flip-flops of a register that is named as in release 2."""
        with suppress(Unreadable):
            return self.netlist.register(name)
        shape = self.shape
        cells = range(shape.folding.cells)
        parts = {
            "intake_power_sums": [f"intake_syndrome{j}" for j in shape.exponents],
            "solver_delta": [f"solver_delta{cell}" for cell in cells],
            "solver_theta": [f"solver_theta{cell}" for cell in cells],
            "search_terms": [f"search_{term.name}" for term in all_terms(shape)],
        }
        if name in parts:
            return [bit for part in parts[name] for bit in self.netlist.register(part)]
        if name == "solver_finishing" and shape.folding.digits == 1:
            return []
        for old, new in RENAMED.items():
            name = re.sub(old, new, name)
        return self.netlist.register(name)

    def words(self, count: int) -> list[list[Value]]:
        return [self.algebra.variables(self.shape.m) for _ in range(count)]

    def combined(
        self, terms: Sequence[tuple[Vector, int]], basis: Sequence[int] = ()
    ) -> list[Value]:
        """The sum of each vector times a constant."""
        field = self.shape.zeros.field
        units = basis or [1 << bit for bit in range(field.m)]
        images = [field.mul(factor, unit) for _, factor in terms for unit in units]
        bits = [bit for vector, _ in terms for bit in vector]
        return multiplied(self.algebra, bits, row_masks(images, field.m))

    def remainder(self) -> Claim:
        code, width = self.design.code, self.shape.width
        beat, before = self.algebra.variables(width), self.algebra.variables(code.r)
        entering = beat[::-1] if code.bit_order == "lsb" else beat
        padding = max(width - code.n, 0)
        rows = [1 << bit for bit in range(code.r)] + shifted_rows(
            code.form.feedback or (), code.r, width
        )
        bits = [*[ZERO] * padding, *entering[padding:], *before]
        after = multiplied(self.algebra, bits, row_masks(rows, code.r))
        target = "detector_remainder" if self.shape.beats > 1 else "detector_final_remainder"
        return self.claim(
            "a beat is added to the remainder",
            {"detector_remainder": before},
            {target: after},
            in_valid=[ONE],
            in_data=beat,
        )

    def power_sums(self) -> Claim:
        shape, zeros, size = self.shape, self.shape.zeros, self.design.code.symbol_bits
        sums, beat = self.words(shape.rounds), self.algebra.variables(shape.width)
        last_place, after = shape.beats * shape.lanes - 1, list[Value]()
        for exponent, own in zip(shape.exponents, sums, strict=True):
            symbols = [
                (beat[i * size :][:size], zeros.power(exponent * (shape.centre - last_place + i)))
                for i in range(shape.lanes)
            ]
            moved = self.combined([(own, zeros.power(exponent * shape.lanes))])
            after += map(self.algebra.xor, moved, self.combined(symbols, zeros.basis))
        before = {"intake_power_sums": _flat(sums), "intake_beat": beat, "intake_is_new": [ONE]}
        return self.claim("a beat is added to each power sum", before, {"intake_power_sums": after})

    def start(self) -> Claim:
        """The sums that enter are those in the register, less the offset's."""
        shape, zeros = self.shape, self.shape.zeros
        body = zeros.elements(int(self.design.code.offset[: zeros.length * zeros.symbol_bits], 2))
        sums, held = self.words(shape.rounds), list[Value]()
        for exponent, own in zip(shape.exponents, sums, strict=True):
            scale = zeros.power(exponent * (shape.centre + 1 - zeros.length))
            offset = zeros.field.mul(zeros.field.evaluate(body, zeros.power(exponent)), scale)
            held += (negate(bit) if offset >> i & 1 else bit for i, bit in enumerate(own))
        theta = sums
        if shape.is_binary:
            squares = row_masks([zeros.field.exp(2 * bit) for bit in range(shape.m)], shape.m)
            every = dict(zip(shape.exponents, sums, strict=True))
            for half in range(1, shape.rounds):
                every[2 * half] = multiplied(self.algebra, every[half], squares)
            theta = [every[2 * half] for half in range(1, shape.rounds)]
        return self.claim(
            "the key equation starts from all the power sums",
            {"intake_power_sums": held, "intake_is_complete": [ONE]},
            {"solver_delta": _flat(sums), "solver_theta": _flat(theta)},
        )

    def multipliers(self) -> Iterator[Claim]:
        algebra, shape, m = self.algebra, self.shape, self.shape.m
        digit, lanes = -(-m // shape.folding.digits), range(shape.folding.multipliers)
        scale, discrepancy = (algebra.variables(digit * shape.folding.digits) for _ in range(2))
        before: dict[str, Vector] = {"solver_scale": scale, "solver_discrepancy": discrepancy}
        products, results = {}, {}
        for lane in lanes:
            (a, b, partial_sum), held = self.words(3), algebra.variables(m + digit - 1)
            pairs = ((a, scale[-digit:]), (b, discrepancy[-digit:]))
            products[f"solver_lane{lane}_held_products"] = [
                algebra.sum(
                    algebra.both(x[i], y[p - i])
                    for x, y in pairs
                    for i in range(m)
                    if 0 <= p - i < digit
                )
                for p in range(len(held))
            ]
            before |= {
                f"solver_a{lane}": a,
                f"solver_b{lane}": b,
                f"solver_lane{lane}_held_products": held,
            }
            terms = [([bit], shape.zeros.field.exp(power)) for power, bit in enumerate(held)]
            if digit < m:
                before |= {f"solver_lane{lane}_partial": partial_sum, "solver_finishing": [ONE]}
                terms += [
                    ([bit], shape.zeros.field.exp(p)) for p, bit in enumerate(partial_sum, digit)
                ]
            results[f"solver_lane{lane}_result"] = self.combined(terms, [1])
        yield self.claim("the multipliers form their products", before, products)
        yield self.claim("the products are reduced in the field", before, results)

    def search(self) -> Iterator[Claim]:
        shape, zeros, algebra, powers = (
            self.shape,
            self.shape.zeros,
            self.algebra,
            [term.power for term in all_terms(self.shape)],
        )
        terms = self.words(len(powers))
        before = {"search_terms": _flat(terms), "search_running": [ONE]}
        pairs = list(zip(terms, powers, strict=True))
        stepped = (self.combined([(term, zeros.power(p * shape.lanes))]) for term, p in pairs)
        yield self.claim(
            "the search steps on by one beat", before, {"search_terms": _flat(list(stepped))}
        )
        roots = []
        for lane in reversed(range(shape.lanes)):
            locator = [
                (t, zeros.power(p * (lane - shape.centre))) for t, p in pairs[: shape.code.t + 1]
            ]
            roots.append(
                negate(algebra.any(self.combined(locator))) if lane < zeros.length else ZERO
            )
        after = (
            {"search_searched_flips": roots}
            if shape.is_binary
            else {"search_searched_found": [algebra.sum(roots)]}
        )
        yield self.claim(
            "the search finds just the locator's roots", before, after, shape.search_stages + 1
        )


def _flat(words: Sequence[Vector]) -> list[Value]:
    return [bit for word in words for bit in word]


def claims(
    kind: Kind, design: Design, netlist: Netlist, algebra: Algebra
) -> tuple[list[Claim], Sequence[Value]]:
    steps = _Steps(design, netlist, algebra)
    if not design.code.t:
        return [steps.remainder()], []
    return [steps.power_sums(), steps.start(), *steps.multipliers(), *steps.search()], []


PROOF = Proof(by_claims(claims, has_arrays=True), left_to_verify=lambda design, module: LEFT)
