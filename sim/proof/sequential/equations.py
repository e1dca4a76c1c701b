"""Steps of a decoder as equations between symbolic words, and the ways to decide one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.model.algebra.gf2 import ones
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value
from blockcoder.sim.proof.exhaustion import evaluate, exhaust
from blockcoder.sim.proof.gates import Net
from blockcoder.sim.proof.induction.bits import SwitchingAlgebra, Word, flipped, pick
from blockcoder.sim.proof.parallel import reset_inputs
from blockcoder.sim.proof.sequential.decoder import Decoder, Register
from blockcoder.sim.proof.sequential.field import looked_up
from blockcoder.sim.proof.sequential.flow import Flow
from blockcoder.sim.proof.sequential.normal_forms import are_zero_as_diagrams, multiplied_out
from blockcoder.sim.proof.sequential.payloads import parts, to_solver
from blockcoder.sim.proof.sequential.state import LazyMachine, State, constant

MOST_VARIABLES_TRIED = 26
# So few variables are tried together in the time that one setting takes.
VARIABLES_FOR_FREE = 18
MOST_REGISTERS_SHOWN = 12

# Before a deadline, finds a setting that makes one of the values 1, or None if there is none.
Method = Callable[[Algebra, Sequence[Value], float], int | None]


def by_sat(algebra: Algebra, values: Sequence[Value], deadline: float) -> int | None:
    from blockcoder.sim.proof.sat import satisfy

    wrong = algebra.any(values)
    return None if wrong == ZERO else satisfy(algebra, wrong, deadline)


def by_polynomials(algebra: Algebra, values: Sequence[Value], deadline: float) -> int | None:
    return by_sat(algebra, multiplied_out(algebra, values, deadline), deadline)


def by_diagrams(addends: Word) -> Method:
    """For a tree of adders that counts the ones among these bits."""

    def method(algebra: Algebra, values: Sequence[Value], deadline: float) -> int | None:
        if are_zero_as_diagrams(algebra, values, [bit.value for bit in addends], deadline):
            return None
        return by_sat(algebra, values, deadline)

    return method


def by_trying(*linear_in: Word) -> Method:
    """Tries every setting, for logic that is linear in these words and has few other inputs."""
    return partial(_try_settings, [bit.value for word in linear_in for bit in word])


def _support(algebra: Algebra, values: Iterable[Value]) -> int:
    mask = 0
    for value in values:
        mask |= algebra.support(value)
    return mask


def _is_linear_in(algebra: Algebra, values: Sequence[Value], variables: int) -> bool:
    """Whether no AND has these variables on both sides, and no table looks one of them up."""
    for index in algebra.cone(values):
        node = algebra.nodes[index]
        if node.kind == "in" and node.support & variables:
            return False
        if node.kind == "&" and all(
            algebra.support(side) & variables for side in (node.left, node.right)
        ):
            return False
    return True


def _try_settings(
    linear_in: Sequence[Value], algebra: Algebra, values: Sequence[Value], deadline: float
) -> int | None:
    support = _support(algebra, values)
    linear = _support(algebra, linear_in) & support
    if support.bit_count() <= VARIABLES_FOR_FREE or not _is_linear_in(algebra, values, linear):
        linear = 0
    tried = support & ~linear
    if tried.bit_count() > MOST_VARIABLES_TRIED:
        return by_sat(algebra, values, deadline)
    wanted = {str(number): value for number, value in enumerate(values)}
    # A linear function is 0 everywhere if it is 0 with no variable set, and with each one alone.
    for others in (0, *(1 << variable for variable in ones(linear))):
        for _, setting in exhaust(algebra, wanted, tried, others, deadline):
            return setting
    return None


class Equation(NamedTuple):
    """The netlist gives `got` for `what`, and it must be `wanted`, whatever `start` holds."""

    start: State
    what: str
    got: Word
    wanted: Word
    method: Method = by_polynomials

    def counterexample(self, deadline: float) -> str | None:
        """None if the equation holds. Raises `OutOfTime`."""
        differences = [bit.value for bit in flipped(self.got, self.wanted) if bit.value != ZERO]
        if not differences:
            return None
        algebra = self.start.algebra
        setting = self.method(algebra, differences, deadline)
        if setting is None:
            return None

        def shown(word: Word) -> str:
            return f"{evaluate(algebra, [bit.value for bit in word], setting):#x}"

        text = f"{self.what} is {shown(self.got)} but should be {shown(self.wanted)}"
        involved = _support(algebra, differences)
        causes = [
            f"{name} = {shown(word)}"
            for name, word in self.start.seen.items()
            if _support(algebra, (bit.value for bit in word)) & involved
        ]
        if len(causes) > MOST_REGISTERS_SHOWN:
            causes[MOST_REGISTERS_SHOWN:] = ["..."]
        return f"from {', '.join(causes)}: {text}" if causes else text


class Step(Flow):
    """A clock on which the registers and the inputs hold any values, until they are set.

    It is the first of a run, unless `earlier` is given. `carried` is as for `LazyMachine`.
    """

    def __init__(
        self,
        decoder: Decoder,
        *,
        in_reset: bool = False,
        earlier: State | None = None,
        carried: Mapping[Net, Net] | None = None,
    ) -> None:
        if earlier is None:
            machine = LazyMachine(decoder.netlist, SwitchingAlgebra())
        else:
            machine = LazyMachine(decoder.netlist, earlier.algebra, earlier.machine, carried)
        machine.apply(reset_inputs(decoder.design, in_reset))
        super().__init__(decoder, machine)

    def becomes(
        self, register: Register, wanted: Word, method: Method = by_polynomials
    ) -> Equation:
        """That the register takes this value at the end of the clock."""
        what = f"the next {self.decoder.name(register)}"
        return Equation(self, what, self.next_word(register), wanted, method)

    def syndromes_given(self) -> dict[int, Word]:
        """What the solver is offered: Sj, less that of the code's offset, for each j."""
        shape = self.decoder.shape
        syndromes = parts(to_solver(self, "syndromes"), shape.rounds)
        return dict(zip(shape.exponents, syndromes, strict=True))

    def passed_given(self, name: str) -> Word:
        """What the solver is offered in one of the fields that only pass through it."""
        return to_solver(self, name)

    def fix_place(self, count: Count, place: int) -> None:
        """Puts a counter at one place."""
        counter = self.decoder.counter(self.decoder.name(count))
        self.set_place(count, constant(place, count.length.bit_length()))
        self.feed(counter.state, constant(counter.states[place], len(counter.state)))

    def vary_flags(self, count: Count) -> None:
        """Puts a counter at any place, as far as its flags tell. That takes few variables."""
        samples = self.decoder.counter(self.decoder.name(count)).samples
        choice = self.free((len(samples) - 1).bit_length())
        places = [constant(place, count.length.bit_length()) for place in samples]
        for bit in choice:
            if len(places) % 2 == 1:
                places.append(places[-1])
            places = [pick(bit, *pair) for pair in zip(places[1::2], places[0::2], strict=True)]
        self.set_place(count, places[0])

    def vary_place(self, count: Count) -> Word:
        """Puts a counter at any place. Returns that place as an index for `looked_up`."""
        counter = self.decoder.counter(self.decoder.name(count))
        index = self.free(max((count.length - 1).bit_length(), 1))
        self.set_place(count, looked_up(index, range(count.length), len(index)))
        self.feed(counter.state, looked_up(index, counter.states, len(counter.state)))
        return index
