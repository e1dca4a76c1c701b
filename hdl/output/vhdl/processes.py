"""Clocked statements as VHDL processes.

A `Process` runs its `body` on an edge of its clock. `start` assigns its registers' first values,
and `reset`, unless None, is an asynchronous reset to those. A statement is an `Assign` or an `If`,
whose `branches` are (condition, statements). An `else` has the condition `TRUE`.
"""

from collections.abc import Hashable, Iterator, Sequence

from blockcoder.hdl.output.netlist import terms
from blockcoder.hdl.output.netlist.circuit import Assign, If, Process, Statement
from blockcoder.hdl.output.netlist.layout import indented, pieces_of
from blockcoder.hdl.output.vhdl.expressions import Spelling


def shared_processes(processes: Sequence[Process]) -> Iterator[Process]:
    """A process takes many lines, so registers that change under the same conditions share one."""
    groups: dict[Hashable, list[Process]] = {}
    for number, process in enumerate(processes):
        key: Hashable = (process.clock, process.edge, process.reset, _conditions(process.body))
        if not process.start:
            # The port of an array stays alone, in the form that tools recognise as RAM.
            key = number
        groups.setdefault(key, []).append(process)
    for group in groups.values():
        start = [assign for process in group for assign in process.start]
        yield group[0]._replace(body=_merged([process.body for process in group]), start=start)


def _conditions(body: Sequence[Statement]) -> tuple[Hashable, ...]:
    """The `if`s of the statements, without what they assign. It is empty if there are none."""
    if all(isinstance(statement, Assign) for statement in body):
        return ()
    outline: list[Hashable] = []
    for statement in body:
        if isinstance(statement, If):
            outline.append(tuple((test, _conditions(inner)) for test, inner in statement.branches))
        else:
            outline.append(())
    return tuple(outline)


def _merged(bodies: Sequence[Sequence[Statement]]) -> list[Statement]:
    """One body that does the work of several which have the same conditions."""
    if not _conditions(bodies[0]):
        return [statement for body in bodies for statement in body]
    merged: list[Statement] = []
    for alike in zip(*bodies, strict=True):
        ifs = [statement for statement in alike if isinstance(statement, If)]
        if not ifs:
            merged += alike
            continue
        branches = []
        for number, (condition, _) in enumerate(ifs[0].branches):
            inner_bodies = [statement.branches[number][1] for statement in ifs]
            branches.append((condition, _merged(inner_bodies)))
        merged.append(If(branches))
    return merged


def process_lines(process: Process, spelling: Spelling) -> list[str]:
    reset = process.reset
    if not process.body and reset is None:
        return []
    clock = spelling.value(process.clock)
    edge = f"rising_edge({clock})" if process.edge == "pos" else f"falling_edge({clock})"
    if reset is None:
        events = clock
        lines = [f"if {edge} then"]
    else:
        reset_signal = reset.operands[0] if reset.operator == "~" else reset
        events = f"{clock}, {spelling.value(reset_signal)}"
        lines = [
            f"if {spelling.condition(reset)} then",
            *indented(_statements(process.start, spelling)),
            f"elsif {edge} then",
        ]
    lines += [*indented(_statements(process.body, spelling)), "end if;"]
    return [f"process ({events})", "begin", *indented(lines), "end process;"]


def _statements(statements: Sequence[Statement], spelling: Spelling) -> list[str]:
    lines = []
    for statement in statements:
        if isinstance(statement, Assign):
            for target, value in pieces_of(statement):
                lines.append(f"{spelling.value(target)} <= {spelling.assigned(value)};")
            continue
        for number, (condition, body) in enumerate(statement.branches):
            if condition == terms.TRUE:
                lines.append("else")
            else:
                keyword = "if" if number == 0 else "elsif"
                lines.append(f"{keyword} {spelling.condition(condition)} then")
            lines += indented(_statements(body, spelling))
        lines.append("end if;")
    return lines
