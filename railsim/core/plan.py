"""Plans: who goes first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from railsim.core.problem import Network


class Source(NamedTuple):
    """Where a plan came from, and what is known of its cost."""

    method: str = "given"
    objective: str | None = None  # None: the file's own
    repaired: bool = False
    optimal: bool = False
    lower_bound: int | None = None
    steps: int = 0  # how many steps a search took


@dataclass(frozen=True)
class Plan:
    """Each train's path and each resource's order, kept as one sequence of the operations on the paths.

    The sequence is a topological order of the plan's graph. Any two with the same paths and orders are the same plan.
    """

    events: tuple[int, ...] = field(repr=False)
    source: Source = field(default_factory=Source)

    def paths(self, network: Network) -> list[list[int]]:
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
