"""The claims about the parallel encoder and decoder, combinational or pipelined."""

from collections.abc import Callable, Sequence

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.protocol import bits, port_and_level
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value
from blockcoder.sim.proof.claims import Claim, Counterexample
from blockcoder.sim.proof.exhaustion import evaluate
from blockcoder.sim.proof.netlist import Machine, Netlist, Ports
from blockcoder.sim.proof.proof import Proof, by_claims
from blockcoder.sim.proof.reference import decoding, encoded


def reset_inputs(design: Design, active: bool) -> Ports:
    port, level = port_and_level(design.options, "rst", active)
    return {port: [ONE if level else ZERO]}


def trace(machine: Machine, setting: int) -> list[dict[str, int]]:
    return [
        {name: evaluate(machine.algebra, values, setting) for name, values in ports.items()}
        for ports in machine.history
    ]


def _claim(name: str, machine: Machine, port: str, wanted: Ports, given: Value = ONE) -> Claim:
    """That the outputs, as the machine now stands, are as wanted wherever `given` holds."""
    algebra, actual = machine.algebra, {output: machine.read(output) for output in wanted}

    def explain(setting: int) -> Counterexample:
        inputs = trace(machine, setting)
        cause = f"{port} = {bits(inputs[0][port], len(machine.history[0][port]))}"
        for output, values in wanted.items():
            got, right = (evaluate(algebra, side, setting) for side in (actual[output], values))
            if got != right:
                effect = (
                    f"{output} is {bits(got, len(values))} but should be {bits(right, len(values))}"
                )
                return Counterexample(f"for {cause}, {effect}", inputs)
        raise AssertionError("The counterexample does not break the claim.")

    wrong = algebra.any(algebra.differ(actual[output], wanted[output]) for output in wanted)
    return Claim(name, algebra.both(given, wrong), explain)


def _run(design: Design, netlist: Netlist, algebra: Algebra, first: Ports) -> Machine:
    """From any state, one word followed by any others, until it leaves."""
    machine = Machine(netlist, algebra)
    moving = {**reset_inputs(design, False), "enable": [ONE]}
    for _ in range(design.options.pipeline):
        machine.apply({**moving, **first})
        machine.clock()
        first = {}
    machine.apply({**reset_inputs(design, False), **first})
    return machine


def _control_claims(design: Design, netlist: Netlist, algebra: Algebra) -> list[Claim]:
    if not design.options.pipeline:
        return []
    carrier, idle = _run(design, netlist, algebra, {}), reset_inputs(design, False)

    def told(machine: Machine, text: str) -> Callable[[int], Counterexample]:
        return lambda setting: Counterexample(text, trace(machine, setting))

    held = Machine(netlist, algebra)
    before = list(held.state.values())
    held.apply({**idle, "enable": [ZERO]})
    held.clock()
    emptied = Machine(netlist, algebra)
    emptied.apply(reset_inputs(design, True))
    valids = emptied.read("out_valid") * design.options.reset_is_async
    for _ in range(design.options.pipeline):
        emptied.clock()
        emptied.apply(idle)
        valids += emptied.read("out_valid")
        emptied.apply({**emptied.history.pop(), "enable": [ONE]})
    travelled = {"out_valid": carrier.history[0]["in_valid"]}
    moved = algebra.differ(before, list(held.state.values()))
    return [
        _claim("the valid bit leaves with its word", carrier, "in_valid", travelled),
        Claim("nothing moves while enable is 0", moved, told(held, "a register changes")),
        Claim("reset empties the pipeline", algebra.any(valids), told(emptied, "out_valid is 1")),
    ]


def _encoder(
    design: Design, netlist: Netlist, algebra: Algebra, valid: Ports
) -> tuple[list[Claim], Sequence[Value]]:
    message = algebra.variables(design.code.k, linear=True)
    machine = _run(design, netlist, algebra, {"message": message, **valid})
    wanted = {"codeword": encoded(algebra, design.code, message)}
    claim = _claim("codeword = message * G + offset", machine, "message", wanted)
    return [claim, *_control_claims(design, netlist, algebra)], []


def _decoder(
    design: Design, netlist: Netlist, algebra: Algebra, valid: Ports
) -> tuple[list[Claim], Sequence[Value]]:
    received, outputs, cases = decoding(algebra, design.code, design.options.flags == "fast")
    machine = _run(design, netlist, algebra, {"received": received, **valid})
    syndrome = outputs.pop("syndrome")
    wanted = {port: values for port, values in outputs.items() if port in netlist.ports}
    return [
        _claim("syndrome = (received - offset) * H^T", machine, "received", {"syndrome": syndrome}),
        *(_claim(name, machine, "received", wanted, given) for name, given in cases.items()),
        *_control_claims(design, netlist, algebra),
    ], syndrome


def claims(
    kind: Kind, design: Design, netlist: Netlist, algebra: Algebra
) -> tuple[list[Claim], Sequence[Value]]:
    """The claims, and the variables that non-linear logic is meant to depend on."""
    return (_decoder if kind.decodes else _encoder)(design, netlist, algebra, {"in_valid": [ONE]})


def lemma(
    decodes: bool, design: Design, netlist: Netlist, algebra: Algebra
) -> tuple[list[Claim], Sequence[Value]]:
    """As `claims`, for a coder inside another module, which may leave `in_valid` at 0."""
    return (_decoder if decodes else _encoder)(design, netlist, algebra, {})


PROOF = Proof(by_claims(claims))
