"""Benches for the parallel encoder and decoder, combinational or pipelined."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.sim.benches.protocol import Bench, Inputs, Setting, bits, expect


class Case(NamedTuple):
    port: str
    word: int
    wanted: Inputs


def _widths(code: Code) -> Inputs:
    return {"message": code.k, "codeword": code.n, "received": code.n, "syndrome": code.r}


def _context(case: Case, widths: Inputs) -> str:
    return f"for {case.port} = {bits(case.word, widths[case.port])}"


def _pipelined(cases: Sequence[Case], setting: Setting) -> Bench:
    """A new word on every clock; in the second half also gaps, held clocks and resets."""
    random, widths, stages = setting.random, _widths(setting.code), setting.options.pipeline
    port = cases[0].port
    in_flight: deque[Case | None] = deque([None] * stages)
    waiting = deque([*cases, *random.choices(cases, k=setting.scaled(200) + 20)])
    yield {"rst": 1, "enable": 0, "in_valid": 0, port: 0}
    checked = 0
    while waiting or any(in_flight):
        disturbed = checked >= len(cases)
        enable = not disturbed or random.random() < 0.7
        case = waiting[0] if waiting and (not disturbed or random.random() < 0.8) else None
        word = case.word if case else random.getrandbits(widths[port])
        if disturbed and random.random() < 0.04:
            yield {"rst": 1, "enable": enable, "in_valid": case is not None, port: word}
            in_flight = deque([None] * stages)
            continue
        outputs = yield {"rst": 0, "enable": enable, "in_valid": case is not None, port: word}
        leaving = in_flight[0]
        expect(outputs, {"out_valid": leaving is not None}, f"{stages} enabled clocks after entry")
        if leaving:
            expect(outputs, leaving.wanted, _context(leaving, widths), widths)
        if enable:
            checked += in_flight.popleft() is not None
            in_flight.append(waiting.popleft() if case else None)
    return checked


def check_cases(cases: Sequence[Case], setting: Setting) -> Bench:
    if setting.options.pipeline:
        return (yield from _pipelined(cases, setting))
    widths = _widths(setting.code)
    for case in cases:
        outputs = yield {case.port: case.word}
        expect(outputs, case.wanted, _context(case, widths), widths)
    return len(cases)


def encoder_bench(setting: Setting) -> Bench:
    code = setting.code
    cases = [Case("message", m, {"codeword": code.encode(m)}) for m in setting.stimulus.messages()]
    return check_cases(cases, setting)


def decoder_bench(setting: Setting) -> Bench:
    cases = []
    for word, promised in setting.stimulus.received_words():
        result = setting.code.decode(word)
        ports = ["syndrome"]
        if promised:
            ports += ["message", "corrected", "uncorrectable"]
            ports += ["codeword"] * setting.options.codeword_output
        cases.append(Case("received", word, {port: int(getattr(result, port)) for port in ports}))
    return check_cases(cases, setting)
