"""The way of a word from the RAM's array to its decoder, inside or through an outside macro."""

from blockcoder.hdl.options import Options
from blockcoder.sim.proof.induction.bits import YES, Word, count, number, pick, same, total
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import Known, Ports


def has_landing(options: Options) -> bool:
    return options.ram_external and (options.ram_ports == 1 or options.ram_read_latency > 1)


def answer(now: Clock, options: Options, width: int) -> None:
    """The macro's data, which is anything at all when it is not due."""
    latency = options.ram_read_latency
    word = now.line("in flight", latency, width)[-1]
    if has_landing(options):
        word = pick(now.flags("flying", latency)[-1], word, now.free(width))
    now.feed(now.machine.netlist.ports["mem_read_data"], word)
    now.machine.history[-1] = {**now.machine.history[-1], "mem_read_data": [b.value for b in word]}


def macro(now: Clock, options: Options, width: int) -> Ports:
    if options.ram_ports == 1:
        enable, write, address = (
            now.bit("mem_enable"),
            now.bit("mem_write"),
            now.word("mem_address"),
        )
        asked, reads, writes, written = enable & ~write, enable & ~write, enable & write, address
    else:
        asked, writes = now.bit("mem_read_enable"), now.bit("mem_write_enable")
        address, written = now.word("mem_read_address"), now.word("mem_write_address")
        reads = asked & ~(writes & same(address, written))
    word, latency = now.free(width), options.ram_read_latency
    now.shift("in flight", latency, word, YES if has_landing(options) else asked)
    now.shift("flying", latency, [asked], YES, resets=True)
    return Ports(reads, address, word, writes, YES, written, now.word("mem_write_data"))


def landing_facts(now: Clock, reads: list[Known], words: list[Word], has_read: Word) -> None:
    """The words in flight, then those in the slots, are those of the stages that have read."""
    latency = len(words)
    flying, in_flight = now.flags("flying", latency), now.line("in flight", latency, len(words[0]))
    now.fact("the reads in flight are noted", same(now.word("landing.on_way"), flying))
    everything = total(count(flying), now.word("landing.waiting"))
    now.fact("every read has its word", same(count(has_read), everything))
    for stage, (read, word) in enumerate(zip(reads, words, strict=True)):
        rank = count(has_read[:stage])
        for place in range(latency):
            flies = has_read[stage] & flying[place] & same(rank, count(flying[:place]))
            is_kept = read.holds.implies(same(in_flight[place], word))
            now.fact("words land in time", flies.implies(is_kept) if place >= stage else ~flies)
            waits = has_read[stage] & read.holds & same(rank, total(count(flying), number(place)))
            slot = now.word(f"landing.slot{place + 1}")
            now.fact("words wait unchanged", waits.implies(same(slot, word)))
