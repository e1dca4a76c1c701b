"""The coders and the array as a proof sees them: by what they promise, and for one address."""

from collections.abc import Mapping
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.code import Code
from blockcoder.sim.proof.induction.bits import NO, YES, Bit, Word, every, pick, same, some
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.netlist import Unreadable


class Known(NamedTuple):
    """If `holds`, a word is within t errors of what is stored for `message`."""

    holds: Bit
    message: Word

    def gives(self, message: Word) -> Bit:
        return self.holds & same(self.message, message)


class Ports(NamedTuple):
    """What an array is asked on one clock. `is_whole`: a write reaches all bits of the word."""

    reads: Bit
    read_address: Word
    read_data: Word
    writes: Bit
    is_whole: Bit
    write_address: Word
    write_data: Word


def summed(word: Word, masks: list[int], offset: int = 0) -> Word:
    sums = []
    for place, mask in enumerate(masks):
        sums.append(YES if offset >> place & 1 else NO)
        for bit in ones(mask):
            sums[-1] ^= word[bit]
    return sums


def encode(now: Clock, code: Code) -> tuple[Word, Word]:
    """Stands in for the encoder, and returns its message and codeword."""
    pins = now.machine.netlist.pins("encoder")
    message = now.nets(pins["message"])
    codeword = summed(message, list(code.wiring.codeword_masks), code.wiring.offset)
    now.feed(pins["codeword"], codeword)
    return message, codeword


def run_coder(
    now: Clock, name: str, stages: int, given: Known, outputs: Mapping[str, int]
) -> tuple[list[Known], list[Bit]]:
    """Stands in for a coder whose `outputs`, end to end, are `given` that many stages later.

    They take any value where `given` does not hold. Returns the contents of the stages, and their
    valid bits.
    """
    pins, width = now.machine.netlist.pins(name), len(given.message)
    held = list(map(Known, now.flags("right", stages), now.line("result", stages, width)))
    valid, last = now.flags("valid", stages), [given, *held][-1]
    leaving = list(pick(last.holds & (NO if now.in_reset else YES), last.message, now.free(width)))
    for port, size in outputs.items():
        now.feed(pins[port], leaving[:size])
        del leaving[:size]
    if stages:
        now.feed(pins["out_valid"], now.free(1) if now.in_reset else valid[-1:])
    return held, valid


def move_coder(now: Clock, name: str, stages: int, given: Known) -> None:
    if stages:
        pins = now.machine.netlist.pins(name)
        (moves,) = now.nets(pins["enable"])
        now.shift("right", stages, [given.holds], moves, resets=True)
        now.shift("result", stages, given.message, moves)
        now.shift("valid", stages, now.nets(pins["in_valid"]), moves, resets=True)


def decode(now: Clock, stages: int, given: Known) -> tuple[list[Known], list[Bit]]:
    """Stands in for the decoder of a memory, which is to raise no `uncorrectable`."""
    wanted = Known(given.holds, [*given.message, NO])
    outputs = {"message": len(given.message), "uncorrectable": 1}
    held, valid = run_coder(now, "decoder", stages, wanted, outputs)
    move_coder(now, "decoder", stages, wanted)
    return [Known(holds & ~word[-1], word[:-1]) for holds, word in held], valid


def own_array(now: Clock, width: int, depth: int) -> Ports:
    netlist = now.machine.netlist
    shape = {"WIDTH": width, "SIZE": depth, "OFFSET": 0, "RD_PORTS": 1, "WR_PORTS": 1}
    shape |= {"RD_CLK_ENABLE": 0, "WR_CLK_ENABLE": 1, "WR_CLK_POLARITY": 1}
    cells = [c for c in netlist.cells.values() if c["type"] == "$mem_v2"]
    if len(cells) != 1 or any(int(cells[0]["parameters"][p], 2) != v for p, v in shape.items()):
        raise Unreadable(f"the proof needs one array of {depth} words, read and written once each")
    pins = cells[0]["connections"]
    if not netlist.is_port(pins["WR_CLK"], "clk"):
        raise Unreadable("the array is not written on clk")
    enables, read_address, read_data, address, data = (
        now.nets(pins[pin]) for pin in ("WR_EN", "RD_ADDR", "RD_DATA", "WR_ADDR", "WR_DATA")
    )
    return Ports(YES, read_address, read_data, some(enables), every(enables), address, data)


def watch(now: Clock, ports: Ports, address: Word, message: Word, word: Word, kept: Bit) -> Known:
    """Follows the array at `address`, where `word` is right for `message`, and returns it.

    Unless `kept`, what was known is dropped. A read may give any word at all, so its errors are
    any; only a decoder that gets that very word is held to its promise.
    """
    cell = Known(now.flag("stored"), now.ghost("stored message", len(message)))
    is_written = ports.writes & same(ports.write_address, address)
    is_right = ports.is_whole & same(ports.write_data, word)
    now.set("stored", pick(is_written, [is_right], [cell.holds & kept]))
    now.set("stored message", pick(is_written, message, cell.message))
    return cell
