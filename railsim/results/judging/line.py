"""The line as the rules describe it: blocks, and the least time in each."""

from itertools import pairwise
from typing import NamedTuple

from railsim.railway.line import Hop
from railsim.railway.scenario import Scenario
from railsim.railway.trains import Train


class Thing(NamedTuple):
    """Something that holds `room` trains, and stays closed for `gap` seconds behind each."""

    name: str
    gap: int = 0
    room: int = 1
    key: object = None  # tells it from others of the same name


def blocks_of(scenario: Scenario) -> dict[Hop, list[Thing]]:
    """Each section's blocks, in the order of travel."""
    blocks: dict[Hop, list[Thing]] = {}
    for section in scenario.sections:
        count = len(section.blocks)
        for hop in section.hops:
            way = "→".join(hop) if section.double else section.name
            names = [f"{way} block {n + 1}" if count > 1 else way for n in range(count)]
            row = [Thing(name, section.headway, key=(section.ends, name)) for name in names]
            blocks[hop] = row if section.double or hop == section.ends else row[::-1]
    for halt in (station.name for station in scenario.stations if station.halt):
        sides = [b for a, b in blocks if a == halt]
        for a, b in (sides, sides[::-1]) if len(sides) == 2 else ():
            parts = blocks[a, halt][-1], blocks[halt, b][0]
            whole = Thing(f"the block through {halt}", max(part.gap for part in parts), key=parts[0].key)
            for row in blocks.values():
                row[:] = [whole if block in parts else block for block in row]
    return blocks


def block_times(scenario: Scenario, train: Train, call: int, stops: tuple[bool, bool]) -> dict[int, int]:
    """By index: the least time in each block after a call, given whether the train stops before and after them.

    The blocks behind a train that starts on its way are left out.
    """
    hop, done = train.hops[call], train.start.done if train.start and not call else 0
    run = done + train.run[call]
    marks = [0, *(int(run * share) for share in scenario.section[hop].signals(hop)), run]
    times = {
        n: b - max(a, done) for n, (a, b) in enumerate(pairwise(marks)) if not done or b > done or n == len(marks) - 2
    }
    times[min(times)] += train.accelerate[call] if stops[0] and train.accelerate else 0
    times[max(times)] += train.brake[call] if stops[1] and train.brake else 0
    return times
