"""Dividing by the polynomial of whichever strength a frame has, with one register.

A codeword is a quotient times the polynomial. So in place of the remainder, the register may hold
the latest r bits of the quotient. It is then a plain shift register, whatever the strength, and
only the sums that read it differ. They have a row for each bit of a beat, and not for each check
bit. Behind the message the quotient is 0, and the same sums give the check bits.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from blockcoder.hdl.planning.division import BeatDivision, Division, division_of, sum_arity
from blockcoder.hdl.planning.logic.formula import FALSE, all_of
from blockcoder.hdl.planning.logic.linear import multiply, multiply_and_mask
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.gf2 import low_bits, row_masks
from blockcoder.model.code import Code


@dataclass(frozen=True)
class StrengthDivision:
    """Divides `width` bits at a time, as one of the `choices` does. The strongest is the last."""

    choices: tuple[Division, ...]
    width: int

    @classmethod
    def of(cls, code: Code, t_choices: Sequence[int], width: int) -> "StrengthDivision":
        divisions = []
        for t in t_choices:
            division = division_of(code.with_strength(t))
            assert division is not None
            divisions.append(division)
        return cls(tuple(divisions), width)

    def _in_the_beat(self, division: Division, quotient_bits: range) -> list[int]:
        """What each of these bits of the quotient adds to the beat. The beat's own are lowest."""
        width = self.width
        return [low_bits(division.multiple(bit) >> division.r, width) for bit in quotient_bits]

    def plan(self, target: Target, lane_bits: Sequence[int]) -> Network:
        """A network that gives the beat's `quotient`, and the `checks` behind its message bits.

        `beat` and `taken` are as in `BeatDivision.plan`. `strength` has a bit for each choice, of
        which one is 1. `earlier_strength` is the same for the quotient in the `register`.
        """
        width, count, arity = self.width, len(self.choices), sum_arity(target)
        network = Network(target)
        network.docs.update(
            carried_at_t="What the earlier quotient adds to this beat, or 0 at any other t.",
            carried="What the earlier quotient adds to this beat.",
            dividend="The beat, plus what the earlier quotient adds to it.",
            is_divided="A lane holds message bits, of a frame of one t.",
            quotient_at_t="The beat's part of the quotient, or 0 at any other t.",
            quotient="The beat's part of the quotient. It is 0 where the beat holds no message.",
            checks="The quotient times the polynomial, in a lane that holds no message.",
        )
        register = network.input("register", self.choices[-1].r)
        beat = network.input("beat", width)
        taken = network.input("taken", len(lane_bits))
        strength = network.input("strength", count)
        earlier_strength = network.input("earlier_strength", count)
        # The lane of each bit of the beat, lowest bit first.
        lanes = [lane for lane, size in enumerate(lane_bits) for _ in range(size)][::-1]

        def chosen_sums(
            name: str, literals: list[int], masks: list[int], enables: list[int]
        ) -> list[int]:
            """A beat of sums for each choice, one after another."""
            rows = [row for row, mask in enumerate(masks) if mask]
            masks, enables = [masks[row] for row in rows], [enables[row] for row in rows]
            sums = multiply_and_mask(network, name, literals, masks, enables, arity=arity)
            of_row = dict(zip(rows, sums, strict=True))
            return [of_row.get(row, FALSE) for row in range(count * width)]

        def added(name: str, *beats: list[int]) -> list[int]:
            literals = [literal for bits in beats for literal in bits]
            terms = (set(literals[bit::width]) - {FALSE} for bit in range(width))
            return [
                network.tree(f"{name}{bit}", "^", sorted(each), 0, arity)
                for bit, each in enumerate(terms)
            ]

        masks = []
        for division in self.choices:
            masks += row_masks(self._in_the_beat(division, range(width, width + division.r)), width)
        enables = [bit for bit in earlier_strength for _ in lanes]
        carried_at_t = chosen_sums("carried_at_t", register, masks, enables)
        carried = added("carried", carried_at_t)
        dividend = added("dividend", carried_at_t, beat)

        masks, enables = [], []
        for division, is_chosen in zip(self.choices, strength, strict=True):
            masks += row_masks(BeatDivision(division, width, 0).quotients(), width)
            enables += [network.cell("is_divided", all_of(is_chosen, taken[i])) for i in lanes]
        quotient_at_t = chosen_sums("quotient_at_t", dividend, masks, enables)
        network.outputs["quotient"] = added("quotient", quotient_at_t)

        # Where a lane holds no message, only the lanes before it have a quotient.
        products = [
            low_bits(product, lanes.index(lane))
            for division in self.choices
            for product, lane in zip(self._in_the_beat(division, range(width)), lanes, strict=True)
        ]
        masks = row_masks([*products, *(1 << bit for bit in range(width))], width)
        terms = [*quotient_at_t, *carried]
        masks = [
            mask & ~sum(1 << i for i, term in enumerate(terms) if term == FALSE) for mask in masks
        ]
        network.outputs["checks"] = multiply(network, "checks", terms, masks, arity=arity)
        return network
