"""The way of a word from the RAM's array to its decoder, if the array is outside the RAM.

Such an array is called a macro. A word is in flight from its read until the macro gives it, and
then it lands: the RAM passes it to the decoder, or keeps it in a slot while its output is stalled.

The ghost "in flight" holds the words on their way through the macro, newest first, and "flying"
says which of them were really read. `__init__.py` defines ghosts, facts and `now`. `width` is the
bits in a stored word.
"""

from blockcoder.hdl.cores.ram.landing import ON_WAY, WAITING, slot_name
from blockcoder.hdl.options import Options
from blockcoder.sim.proof.induction.bits import YES, Word, count, number, pick, same, total
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.names import register
from blockcoder.sim.proof.induction.parts import Ports


def has_landing(options: Options) -> bool:
    """Whether words from the array last only one clock, so that the RAM keeps them in slots."""
    return options.ram_external and (options.ram_ports == 1 or options.ram_read_latency > 1)


def feed_macro_data(now: Clock, options: Options, width: int) -> None:
    """Gives `mem_read_data` the macro's word, or anything at all when none is due."""
    latency = options.ram_read_latency
    word = now.line("in flight", latency, width)[-1]
    if has_landing(options):
        word = pick(now.flags("flying", latency)[-1], word, now.free(width))
    now.feed(now.machine.netlist.ports["mem_read_data"], word)
    # A counterexample lists the inputs from the history.
    values = [bit.value for bit in word]
    now.machine.history[-1] = {**now.machine.history[-1], "mem_read_data": values}


def macro(now: Clock, options: Options, width: int) -> Ports:
    """What the RAM asks of an outside array. A read starts any word at all on its way."""
    if options.ram_ports == 1:
        reads = now.bit("mem_enable") & ~now.bit("mem_write")
        writes = now.bit("mem_enable") & now.bit("mem_write")
        read_address = write_address = now.word("mem_address")
    else:
        reads = now.bit("mem_read_enable")
        writes = now.bit("mem_write_enable")
        read_address = now.word("mem_read_address")
        write_address = now.word("mem_write_address")
    word = now.free(width)
    latency = options.ram_read_latency
    now.shift("in flight", latency, word, YES if has_landing(options) else reads)
    now.shift("flying", latency, [reads], YES, resets=True)
    return Ports(reads, read_address, word, writes, YES, write_address, now.word("mem_write_data"))


def landing_facts(now: Clock, words: list[Word], has_read: Word) -> None:
    """The words in flight, then those in slots, are the `words` of the stages that have read."""
    latency = len(words)
    flying = now.flags("flying", latency)
    in_flight = now.line("in flight", latency, len(words[0]))
    now.fact("the reads in flight are noted", same(register(now, "landing", ON_WAY), flying))
    on_their_way = total(count(flying), register(now, "landing", WAITING))
    now.fact("every read has its word", same(count(has_read), on_their_way))
    for stage, word in enumerate(words):
        newer_reads = count(has_read[:stage])
        for place in range(latency):
            flies = has_read[stage] & flying[place] & same(newer_reads, count(flying[:place]))
            if place < stage:
                now.fact("words land in time", ~flies)
            else:
                now.fact("words land in time", flies.implies(same(in_flight[place], word)))
            waits = has_read[stage] & same(newer_reads, total(count(flying), number(place)))
            slot = register(now, "landing", slot_name(place + 1))
            now.fact("words wait unchanged", waits.implies(same(slot, word)))
