"""After a reset the RAM fills its array and is ready, so that its other promises are not empty."""

from blockcoder.hdl.options import Options
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Word,
    below,
    number,
    pick,
    same,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.ram_facts import Watched


def starts(now: Clock, options: Options, address: Word, watched: Watched) -> None:
    wait = number(options.ram_depth * options.ram_fills + options.ram_wakes_late)
    age, is_early, ready = (
        now.ghost("age", len(wait) + 1),
        ~now.flag("started"),
        now.bit("req_ready"),
    )
    now.set("age", stepped(age, YES, NO), resets=True)
    now.set("started", [~is_early | ready], resets=True)
    if not now.in_reset:
        now.promises["it is ready in time after a reset"] = (is_early & same(age, wait)).implies(
            ready
        )
    early = [~below(wait, age), ~some(now.flags("asked", len(watched.accesses) + 1))]
    early += [access.valid.implies(access.whole, ~access.exclusive) for access in watched.accesses]
    if options.ram_ports == 1:
        early.append(~now.bit("result.store"))
    if options.ram_ports == 1 or options.ram_inject:
        early.append(~now.bit("admission.is_held"))
    awake = [now.bit("is_awake")] if options.ram_wakes_late else []
    early += [same(awake, [some(age)])] if awake else []
    if options.ram_fills:
        filling, reached = now.bit("admission.sweep.filling"), now.word("admission.sweep.address")
        newest = watched.accesses[0].after
        now.fact("the fill reaches every word", newest.holds | filling & ~below(address, reached))
        now.fact("the fill comes first", filling.implies(~some(newest.message)))
        now.is_idle &= ~filling
        is_on_time = same(total(reached, awake), age)
        early += pick(below(age, wait), [filling & is_on_time], [~filling])
    now.fact("the start takes its course", is_early.implies(*early))
