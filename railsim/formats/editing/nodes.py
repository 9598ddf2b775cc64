"""Where each value of a YAML document stands in its text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from railsim.formats.common.text import tidy

_PROPERTIES = re.compile(r"(?:[&!][^\s,\[\]{}]*\s*)*")  # an anchor and a tag


@dataclass(eq=False, slots=True)
class Node:
    """`text[start:end]` is the value with its anchor, and without any comment or line end after it."""

    start: int
    end: int
    kind: str  # scalar, seq, map or alias
    style: str = ""  # `flow` or `block` for a collection; a scalar's quote, if it has one
    value: str = ""  # of a scalar
    children: list["Node"] = field(default_factory=list)  # of a mapping: keys and values in turn
    target: "Node | None" = None  # of an alias
    aliases: list["Node"] = field(default_factory=list)  # those that repeat it

    @property
    def pairs(self) -> list[tuple["Node", "Node"]]:
        """The keys and values that a mapping writes out."""
        return list(zip(self.children[::2], self.children[1::2], strict=True))

    def own_start(self, text: str) -> int:
        """Where the value itself begins, after its anchor."""
        match = _PROPERTIES.match(text, self.start, self.end)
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
            return self.value if self.kind == "scalar" else [child.data() for child in self.children]
        found = {key.data(): value.data() for key, value in self.pairs}
        merged = found.pop("<<", [])
        for source in merged if isinstance(merged, list) else [merged]:
            found |= {key: value for key, value in source.items() if key not in found}
        return found


def root_of(text: str, events: Iterable[Any]) -> Node:
    """The one mapping of a text that has been read without mistakes."""
    top, anchors = Node(0, len(text), "seq"), dict[str, Node]()
    open_nodes = [top]
    for event in events:
        if isinstance(event, yaml.CollectionEndEvent):
            node = open_nodes.pop()
            start, end = _span(event)
            braced = text[start:end] in ("]", "}")
            node.end = end if braced else node.children[-1].end
            node.style = node.style if braced or node.style == "block" else "pair"  # as in `[at: Birch]`
        elif isinstance(event, yaml.NodeEvent):
            node = _node(text, event)
            open_nodes[-1].children.append(node)
            if node.kind == "alias":
                node.target = anchors[event.anchor or ""]
                node.target.aliases.append(node)
            elif event.anchor:
                anchors[event.anchor] = node
            if node.kind in ("seq", "map"):
                open_nodes.append(node)
    return next(node for node in top.children if node.kind == "map")


def _span(event: Any) -> tuple[int, int]:
    return event.start_mark.index, event.end_mark.index


def _node(text: str, event: Any) -> Node:
    start, end = _span(event)
    if isinstance(event, yaml.ScalarEvent):
        end = start + len(text[start:end].rstrip()) if event.style in ("|", ">") else end
        return Node(start, end, "scalar", event.style or "", tidy(event.value))
    if isinstance(event, yaml.AliasEvent):
        return Node(start, end, "alias")
    kind = "map" if isinstance(event, yaml.MappingStartEvent) else "seq"
    return Node(start, end, kind, "flow" if event.flow_style else "block")
