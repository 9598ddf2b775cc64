"""Plans: who goes first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.core.problem import Network, Use

_FOREIGN = "this plan was made for other trains, or for another line: it does not fit this one."


def _check_signature(made_for: str, network: Network) -> None:
    if made_for and network.signature not in ("", made_for):
        raise InputError(_FOREIGN)


class Source(NamedTuple):
    """Where a plan came from, and what is known of its cost."""

    method: str = "given"
    objective: str | None = None  # None: the file's own
    repaired: bool = False
    optimal: bool = False
    lower_bound: int | None = None
    steps: int = 0  # how many steps a search took
    improving: bool = False  # the search was still finding better plans when its time was up
    waits_at_stops: bool = False  # a train is held at a stop, and does not crawl to a pass, where that delays nobody
    not_compared: tuple[str, ...] = ()  # the plain plans that the method should have been held against, but was not


@dataclass(frozen=True)
class Plan:
    """Each train's path and each resource's order, kept as one sequence of the operations on the paths.

    The sequence is a topological order of the plan's graph. Any two with the same paths and orders are the same plan.
    """

    events: tuple[int, ...] = field(repr=False)
    source: Source = field(default_factory=Source)
    made_for: str = field(default="", repr=False, compare=False)  # the signature of its network, if that is known
    flaws: tuple[str, ...] = field(default=(), repr=False, compare=False)  # what is wrong with the times it came with

    def check_fits(self, network: Network) -> None:
        """Raises InputError unless the events take each train of this network from its entry to its exit."""
        _check_signature(self.made_for, network)
        position, count = [-1] * len(network.trains), len(network.uses)
        for op in self.events:
            if not isinstance(op, Integral) or not 0 <= op < count:
                raise InputError(_FOREIGN)
            train = network.train_of[op]
            if op not in (network.successors[position[train]] if position[train] >= 0 else (network.first[train],)):
                raise InputError(_FOREIGN)
            position[train] = op
        if position != [end - 1 for end in network.first[1:]]:
            raise InputError(f"{_FOREIGN} Or it is that of a run that got stuck.")

    def is_possible(self, network: Network) -> bool:
        """Can the events happen one after another, with no train taking what another holds?"""
        is_taken = [False] * len(network.resources)
        held: list[tuple[Use, ...]] = [()] * len(network.trains)
        for op in self.events:
            train = network.train_of[op]
            for resource, _ in held[train]:
                is_taken[resource] = False
            held[train] = network.uses[op]
            for resource, _ in held[train]:
                if is_taken[resource]:
                    return False
                is_taken[resource] = True
        return True

    def paths(self, network: Network) -> list[list[int]]:
        """Each train's operations, in the order in which it starts them."""
        paths: list[list[int]] = [[] for _ in network.trains]
        for op in self.events:
            paths[network.train_of[op]].append(op)
        return paths

    def orders(self, network: Network) -> list[list[int]]:
        """For each resource, the operations that use it, in order."""
        orders: list[list[int]] = [[] for _ in network.resources]
        for op in self.events:
            for resource, _ in network.uses[op]:
                orders[resource].append(op)
        return orders


@dataclass(frozen=True)
class Orders:
    """The orders of some resources, as a rule or a plan file gives them. They may be unable to run.

    Every block has an order, or several `partial` ones. A pool has orders for all its resources, or for none.
    `Network.turns` says under which resources an operation is listed.
    """

    of: Mapping[int, tuple[int, ...]] = field(repr=False)
    source: Source = field(default_factory=Source)
    other_readings: tuple["Orders", ...] = field(default=(), repr=False)  # of an ambiguous plan file
    barred: frozenset[int] = field(default=frozenset(), repr=False)  # operations that no path may have
    partial: tuple[tuple[int, tuple[int, ...]], ...] = field(default=(), repr=False)  # each of some users of a resource
    made_for: str = field(default="", repr=False, compare=False)  # as for a Plan

    def check_fits(self, network: Network) -> None:
        """Raises InputError unless these orders are of this network's operations, and leave each train a path."""
        _check_signature(self.made_for, network)
        listed = {(resource, op) for resource, order in self.chains for op in order}
        if not listed <= {turn for turns in network.turns for turn in turns}:
            raise InputError(_FOREIGN)
        if not all(self.allows(network, op) for op, needed in enumerate(network.unavoidable) if needed):
            raise InputError(_FOREIGN)
        for other in self.other_readings:
            other.check_fits(network)

    @property
    def chains(self) -> list[tuple[int, tuple[int, ...]]]:
        """All orders, whole or partial, each with its resource."""
        return [*self.of.items(), *self.partial]

    @cached_property
    def _listed(self) -> set[tuple[int, int]]:
        return {(resource, op) for resource, order in self.of.items() for op in order}

    def allows(self, network: Network, op: int) -> bool:
        """May a path have this operation?"""
        return op not in self.barred and all(turn in self._listed for turn in network.turns[op] if turn[0] in self.of)

    def leave_a_choice(self, network: Network) -> bool:
        """Is a path or an order still to be decided?"""
        ordered = all(resource in self.of for turns in network.turns for resource, _ in turns)
        return not ordered or any(sum(self.allows(network, op) for op in ops) > 1 for ops in network.successors)
