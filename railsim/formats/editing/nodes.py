"""Where each value of a YAML document stands in its text."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import yaml

from railsim.core.words import tidy

_PROPERTIES = re.compile(r"(?:[&!][^\s,\[\]{}]*\s*)*")  # an anchor and a tag


_KINDS = {
    yaml.ScalarEvent: "scalar",
    yaml.AliasEvent: "alias",
    yaml.SequenceStartEvent: "seq",
    yaml.MappingStartEvent: "map",
}


class Node:
    """`text[start:end]` is the value with its anchor, and without any comment or line end after it.

    A collection's children are made only when they are asked for, since an edit looks at few.
    """

    def __init__(self, text: str, events: list[Any], last_of: dict[int, int], first: int) -> None:
        """`last_of` has, for the index of a collection's first event, that of its last."""
        self._text, self._events, self._last_of, self._first = text, events, last_of, first
        event, self._last = events[first], events[last_of.get(first, first)]
        self.kind, self.start, self.anchor = _KINDS[type(event)], int(event.start_mark.index), event.anchor
        self.target: Node | None = None  # of an alias
        self.aliases: list[Node] = []  # those that repeat it

    @property
    def style(self) -> str:
        """A scalar's quote, if it has one; or `flow`, `block`, or `pair` for a mapping as in `[at: Birch]`."""
        if self.kind in ("scalar", "alias"):
            return getattr(self._last, "style", None) or ""
        braced = self._text[self._last.start_mark.index : self._last.end_mark.index] in ("]", "}")
        return "flow" if braced else "pair" if self._events[self._first].flow_style else "block"

    @property
    def end(self) -> int:
        end = int(self._last.end_mark.index)
        if self.style in ("|", ">"):
            return self.start + len(self._text[self.start : end].rstrip())
        return self.children[-1].end if self.style in ("block", "pair") else end

    @cached_property
    def children(self) -> list["Node"]:
        """Of a mapping: keys and values in turn."""
        found, at = [], self._first + 1
        while at < self._last_of.get(self._first, 0):
            found.append(Node(self._text, self._events, self._last_of, at))
            at = self._last_of.get(at, at) + 1
        return found

    @property
    def pairs(self) -> list[tuple["Node", "Node"]]:
        """The keys and values that a mapping writes out."""
        return list(zip(self.children[::2], self.children[1::2], strict=True))

    @property
    def own_start(self) -> int:
        """Where the value itself begins, after its anchor."""
        match = _PROPERTIES.match(self._text, self.start, self.end)
        return match.end() if match else self.start

    def all(self) -> Iterator["Node"]:
        """Itself, and all inside it."""
        yield self
        for child in self.children:
            yield from child.all()

    def data(self) -> Any:
        """As text, lists and dicts, with aliases and merges resolved."""
        if self.target:
            return self.target.data()
        if self.kind != "map":
            return tidy(self._last.value) if self.kind == "scalar" else [child.data() for child in self.children]
        found = {key.data(): value.data() for key, value in self.pairs}
        merged = found.pop("<<", [])
        for source in merged if isinstance(merged, list) else [merged]:
            found |= {key: value for key, value in source.items() if key not in found}
        return found


def root_of(text: str, events: list[Any]) -> Node:
    """The one mapping of a text that has been read without mistakes."""
    kinds, last_of, begun = [*map(type, events)], dict[int, int](), list[int]()
    for at, kind in enumerate(kinds):
        if kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            begun.append(at)
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            last_of[begun.pop()] = at
    root, anchors = Node(text, events, last_of, kinds.index(yaml.MappingStartEvent)), dict[str, Node]()
    for node in root.all() if yaml.AliasEvent in kinds else ():
        if node.kind == "alias":
            node.target = anchors[node.anchor]
            node.target.aliases.append(node)
        elif node.anchor:
            anchors[node.anchor] = node
    return root
