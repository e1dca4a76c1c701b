"""Which signals of someone else's decoder play which role.

A role is one of `ROLES`, and `rtl.ports` holds the signals that the user gave to roles. A `Signal`
has the `text` that names it, and its `pins`: a pair (port, place) for each bit.
"""

from blockcoder.model.code import Code
from blockcoder.sim.rtl.circuit import Circuit, Signal, sole_input
from blockcoder.sim.rtl.request import Rtl, naming_role
from blockcoder.support.errors import Refusal

FLAGS = ("corrected", "uncorrectable")
OUTPUTS = ("message", "syndrome", *FLAGS)
ROLES = ("received", *OUTPUTS)


def _outputs(circuit: Circuit, rtl: Rtl, code: Code) -> dict[str, Signal]:
    """Those that the user named; else a port of the role's own name; else the message by width."""
    outputs = {}
    for role in OUTPUTS:
        if role in rtl.ports:
            outputs[role] = circuit.signal(rtl.ports[role], is_input=False)
    used = {port for signal in outputs.values() for port, _ in signal.pins}
    spare = [port for port in circuit.ports(is_input=False) if port.text not in used]
    for port in spare:
        if port.text in OUTPUTS:
            outputs.setdefault(port.text, port)
    as_wide_as_message = [
        port for port in spare if len(port.pins) == code.k and port.text not in OUTPUTS
    ]
    # A port of 1, 2 or r bits may as well hold flags or the syndrome.
    if len(as_wide_as_message) == 1 and code.k not in (1, 2, code.r):
        outputs.setdefault("message", as_wide_as_message[0])
    if not outputs:
        raise Refusal(
            f"Which outputs of {circuit.name} are which? It has "
            f"{', '.join(port.text for port in spare) or 'none'}. Name at least one with "
            f"{naming_role('ROLE')}; the roles are {', '.join(OUTPUTS)}."
        )
    return {role: outputs[role] for role in OUTPUTS if role in outputs}


def _check_width(role: str, signal: Signal, code: Code) -> None:
    """Refuses a signal that is not as wide as its role is in this code."""
    if role == "syndrome":
        return  # Any checks of the code will do.
    if role in FLAGS and signal.text.startswith("{"):
        return  # The flag is raised when any of these bits is.
    width = {"received": code.n, "message": code.k}.get(role, 1)
    if len(signal.pins) != width:
        raise Refusal(
            f"{signal.text} has {len(signal.pins)} bits, but in this ({code.n},{code.k}) code "
            f"{role} has {width}. Check the code, or use {naming_role(role)}."
        )


def signals_by_role(circuit: Circuit, rtl: Rtl, code: Code) -> dict[str, Signal]:
    """The received word, and then each output that has a role."""
    outputs = _outputs(circuit, rtl, code)
    if "received" in rtl.ports:
        received = circuit.signal(rtl.ports["received"], is_input=True)
    else:
        received = sole_input(circuit, list(outputs.values()), "received")
    signals = {"received": received, **outputs}
    for role, signal in signals.items():
        _check_width(role, signal, code)
    return signals
