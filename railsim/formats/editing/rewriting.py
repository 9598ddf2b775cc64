"""The least changes to a YAML text that make it say something else.

Data is text, lists and dicts. Whatever is equal in the old data and the new keeps its bytes, and so do comments.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any, NamedTuple

import yaml

from railsim.core.errors import InputError
from railsim.core.mistakes import Mistakes
from railsim.formats.common.yaml_tree import Map, events_of, quoted, tree_of
from railsim.formats.editing.nodes import Node, root_of
from railsim.railway.spec.values import NameText

_PLAIN = re.compile(r"(?:[\w.+(]|-(?=[0-9]))(?:[\w.+()/%'½¼¾–-]|:(?=\w)| (?=[\w%(]))*")
_COMMENT = re.compile(r"""(?<![^\s,\[{])(?:"(?:[^"\\\r\n]|\\.)*"|'[^'\r\n]*')|(?<!\S)(#[^\r\n]*)""")  # or quoted text
_COMMENT_LINE = re.compile(r"[\r\n][ \t]*(#[^\r\n]*)")
_ONLY_COMMENTS = re.compile(r"(?:\s|#[^\r\n]*+)*+")
_JSON = re.compile(r'\s*\{\s*"')
_LINE_END = re.compile(r"\r\n|\r|\n")
_MOST_STEPS = 10_000  # of one rewriting
_REST_OF_LINE = re.compile(r"[^\r\n]*")


class _Splice(NamedTuple):
    start: int
    end: int
    text: str
    within: Node | None = None  # the collection that it adds to or removes from. It may touch its neighbours there


class Parsed(NamedTuple):
    """A text with what it says."""

    text: str
    data: Map
    events: list[Any] | None  # the parser's, if all of the text was parsed, so that the next change need not do that


def inline(data: Any) -> str:
    """In flow style."""
    if isinstance(data, dict):
        return "{" + ", ".join(f"{inline(key)}: {inline(value)}" for key, value in data.items()) + "}"
    if isinstance(data, list):
        return "[" + ", ".join(map(inline, data)) + "]"
    return str(data) if _PLAIN.fullmatch(data) and not isinstance(data, NameText) else quoted(str(data))


def block(data: dict[str, Any]) -> list[str]:
    """A line for each key, and one for each entry in a list of entries."""
    lines = []
    for key, value in data.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            lines += [f"{inline(key)}:", *(f"  - {inline(item)}" for item in value)]
        else:
            lines.append(f"{inline(key)}: {inline(value)}")
    return lines


def parsed(text: str, mistakes: Mistakes) -> Parsed:
    """Parse a text that has one mapping."""
    events = events_of(text, mistakes)
    return Parsed(text, tree_of(events, mistakes), events)


def spliced(old: Parsed, wanted: Any, file: Any = "") -> Parsed:
    """Change the text, step by step, until it says what is wanted. Messages name the `file`."""
    now = old
    for _ in range(_MOST_STEPS):
        if now.data == wanted:
            return now
        mistakes = Mistakes(file, quiet=True)
        now = parsed(_rewritten(now, wanted), mistakes)
        mistakes.raise_any()
    raise InputError("this edit is too large to be made in the text.")


def line_end_of(text: str) -> str:
    """Return the line end that new lines of a text get, which is its first."""
    return match[0] if (match := _LINE_END.search(text)) else "\n"


def lost_comments(old: str, new: str) -> list[str]:
    """Return the comments of one text that the other lacks."""
    if old.count("#") <= new.count("#"):
        return []
    return list((_comments(old) - _comments(new)).elements())


def _comments(text: str) -> Counter[str]:
    return Counter(match[1].rstrip() for match in _COMMENT.finditer(text) if match[1])


def _is_in_scalar(at: int, events: list[Any]) -> bool:
    """Is this place inside a value? There, a `#` begins no comment."""
    event = events[bisect_right(events, at, key=lambda event: event.start_mark.index) - 1]
    return isinstance(event, yaml.ScalarEvent) and event.end_mark is not None and at < event.end_mark.index


def _rewritten(old: Parsed, wanted: Any) -> str:
    """Take one step towards the wanted data, with all the splices that cannot disturb each other.

    A change to a value that an alias repeats takes two steps: the second gives the alias its old value back.
    """
    rewriter = _Rewriter(old.text)
    events = old.events or events_of(old.text, Mistakes(quiet=True))
    changes = rewriter.changes(root_of(old.text, events), old.data, wanted)
    splices = [rewriter.keeping_comments(splice, events) for splice in changes]
    pieces = []
    done = -1  # the end of the last splice
    resized: set[Node] = set()
    for splice in sorted(splices, key=lambda splice: splice.start):
        if splice.start > done and splice.within not in resized:
            pieces += [old.text[max(0, done) : splice.start], splice.text]
            done = splice.end
            if splice.within:
                resized.add(splice.within)
    return "".join([*pieces, old.text[max(0, done) :]])


class _Rewriter:
    def __init__(self, text: str) -> None:
        self._text = text
        self._line_end = line_end_of(text)

    def changes(self, node: Node, old: Any, new: Any, key: Node | None = None) -> Iterator[_Splice]:
        """`key` is the one whose value the node is."""
        if old == new:
            return
        if node.kind == "map" and node.style != "pair" and isinstance(new, dict) and new and old:
            yield from self._in_mapping(node, old, new, key)
        elif node.kind == "seq" and isinstance(new, list) and new and old:
            yield from self._in_list(node, old, new)
        else:
            yield from self._replaced(node, new, key)

    def keeping_comments(self, splice: _Splice, events: list[Any]) -> _Splice:
        """Return a splice that also writes out again those comments in its way that have lines of their own.

        They get the indent of its first line, since a deeper one could make them part of a folded text before it.
        """
        comments = [
            match[1]
            for match in _COMMENT_LINE.finditer(self._text, splice.start, splice.end)
            if not _is_in_scalar(match.start(1), events)
        ]
        if not comments:
            return splice
        replaced = self._text[splice.start : splice.end]
        first_line = self._line_start(splice.end - len(replaced.lstrip("\r\n")))
        line = self._text[first_line : self._end_of_line(first_line)]
        indent = " " * (len(line) - len(line.lstrip(" ")))
        lines = "".join(self._line_end + indent + comment for comment in comments)
        rest = self._text[splice.end : self._end_of_line(splice.end)]
        if _ONLY_COMMENTS.fullmatch(rest):
            return splice._replace(end=splice.end + len(rest), text=splice.text + rest + lines)
        text = splice.text + lines + self._line_end + " " * (splice.end - self._line_start(splice.end))
        return splice._replace(text=text if splice.start else text.removeprefix(self._line_end))

    def _replaced(self, node: Node, new: Any, key: Node | None) -> Iterator[_Splice]:
        start, written = node.own_start, inline(new)
        if node.style in ("'", '"') and written == new and node.style not in written and self._keeps_quotes(node, new):
            written = node.style + written + node.style
        if key and (node.style == "block" or start == node.end):
            yield from self._unless_repeated([node], _Splice(key.end, node.end, f": {written}"))
        else:
            yield from self._unless_repeated(node.children, _Splice(start, node.end, written))

    def _keeps_quotes(self, node: Node, new: str) -> bool:
        """Quotes that only the old name needed go with it. Others are the file's style, as they always are in JSON."""
        old = node.data()
        return quoted(old) == old or quoted(new) != new or bool(_JSON.match(self._text))

    def _unless_repeated(self, lost: list[Node], splice: _Splice) -> Iterator[_Splice]:
        """First, aliases are written out whose anchors the splice would take away."""
        aliases = [alias for node in lost for inner in node.all() for alias in inner.aliases]
        outside = [alias for alias in aliases if not splice.start <= alias.start < splice.end]
        yield from [_Splice(alias.start, alias.end, inline(alias.data())) for alias in outside] or [splice]

    def _in_mapping(self, node: Node, old: dict[str, Any], new: dict[str, Any], own: Node | None) -> Iterator[_Splice]:
        pairs = {key.data(): (key, value) for key, value in node.pairs}
        spans = [(key.start, value.end) for key, value in pairs.values()]
        if any(name not in pairs for name in old.keys() - new.keys()):  # it comes from a merge
            yield from self._replaced(node, new, own)
            return
        if renamed := _renamed_key(old, new):
            key = pairs[renamed[0]][0]
            yield from self._replaced(key, renamed[1], None)
            return
        if added := {name: value for name, value in new.items() if name not in pairs and old.get(name) != value}:
            yield self._inserted(node, spans, len(spans), inline(added)[1:-1], block(added))
        for n, (name, (key, value)) in enumerate(pairs.items()):
            if name in new:
                yield from self.changes(value, old[name], new[name], key)
            elif name != "<<" and not added:
                yield from self._unless_repeated([key, value], self._removed(node, spans, n))

    def _in_list(self, node: Node, old: list[Any], new: list[Any]) -> Iterator[_Splice]:
        matched = list(_matched(old, new))
        added: dict[int, list[Any]] = {}  # by their place in the old list
        for mine, theirs, place in matched:
            if mine is None and theirs is not None:
                added.setdefault(place, []).append(new[theirs])
        for place, items in added.items():
            yield self._new_items(node, place, items)
        for mine, theirs, _ in matched:
            if mine is not None and theirs is not None:
                yield from self.changes(node.children[mine], old[mine], new[theirs])
            elif mine is not None and not added:
                yield from self._unless_repeated([node.children[mine]], self._removed(node, self._items(node), mine))

    def _items(self, node: Node) -> list[tuple[int, int]]:
        """In a block, each begins with its dash."""
        return [(self._dash(item) if node.style == "block" else item.start, item.end) for item in node.children]

    def _dash(self, item: Node) -> int:
        end = item.start
        while not (before := self._text[(start := self._line_start(end)) : end]).lstrip().startswith("-"):
            end = start - 1
        return start + before.index("-")

    def _new_items(self, node: Node, place: int, items: list[Any]) -> _Splice:
        """They are written in the style of their neighbour."""
        in_lines = node.children[max(0, place - 1)].style == "block"
        lines = []
        for item in items:
            first, *others = block(item) if in_lines and item and isinstance(item, dict) else [inline(item)]
            lines += [f"- {first}", *(f"  {line}" for line in others)]
        return self._inserted(node, self._items(node), place, inline(items)[1:-1], lines)

    def _inserted(self, node: Node, spans: list[tuple[int, int]], place: int, flow: str, lines: list[str]) -> _Splice:
        """`spans` has the collection's items or pairs. The new one is given for both styles."""
        start, end = spans[max(0, place - 1)]
        indent = " " * (start - self._line_start(start))
        if node.style == "block" and place:
            end = self._end_of_line(end)
            if node.kind == "map" and not indent and _ONLY_COMMENTS.fullmatch(self._text, end):
                end = max(end, len(self._text.rstrip()))  # they belong to the last key, and not to the new one
            return _Splice(end, end, "".join(self._line_end + indent + line for line in lines), node)
        if node.style == "block":
            return _Splice(start, start, "".join(line + self._line_end + indent for line in lines), node)
        if not place:
            return _Splice(start, start, f"{flow}, ", node)
        if self._has_own_lines(start, end) and self._text[end:].lstrip(" ").startswith(","):
            end = self._end_of_line(end)
            return _Splice(end, end, f"{self._line_end}{indent}{flow},", node)
        return _Splice(end, end, f", {flow}", node)

    def _removed(self, node: Node, spans: list[tuple[int, int]], n: int) -> _Splice:
        start, end = spans[n]
        if self._has_own_lines(start, end) and (first := self._line_start(start)):
            before = first - (2 if self._text[first - 2 : first] == "\r\n" else 1)
            return _Splice(before, self._end_of_line(end), "", node)
        if n + 1 < len(spans):
            return _Splice(start, spans[n + 1][0], "", node)
        return _Splice(spans[n - 1][1] if n else start, end, "", node)

    def _has_own_lines(self, start: int, end: int) -> bool:
        after = self._text[end : self._end_of_line(end)].partition("#")[0]
        return not self._text[self._line_start(start) : start].strip() and after.strip() in ("", ",")

    def _line_start(self, at: int) -> int:
        return max(self._text.rfind("\n", 0, at), self._text.rfind("\r", 0, at)) + 1

    def _end_of_line(self, at: int) -> int:
        match = _REST_OF_LINE.match(self._text, at)
        return match.end() if match else at


def _renamed_key(old: dict[str, Any], new: dict[str, Any]) -> tuple[str, str] | None:
    """Return the old and the new key, if just one that is a name has changed in its place, as that of a class may."""
    if len(old) != len(new):
        return None
    changed = [(before, after) for before, after in zip(old, new, strict=True) if before != after]
    return changed[0] if len(changed) == 1 and isinstance(changed[0][1], NameText) else None


def _matched(old: list[Any], new: list[Any]) -> Iterator[tuple[int | None, int | None, int]]:
    """Each item's index in both lists, or None where it has none; and its place in the old one.

    Items that have changed are matched by their names, then by their first stations, and then by their order.
    """
    if len(old) == len(new) and sum(name_of(a) != name_of(b) for a, b in zip(old, new, strict=True)) <= 1:
        yield from ((n, n, n) for n in range(len(old)))
        return
    told_apart = len(set(map(name_of, old))) == len(old)
    first, second = ([name_of(item) if told_apart else repr(item) for item in items] for items in (old, new))
    for start, end, new_start, new_end in _runs(first, second):
        ends = [_first_end(item) for item in old[start:end]]
        new_ends = [_first_end(item) for item in new[new_start:new_end]]
        for a, a_end, b, b_end in _runs(ends, new_ends):
            both = min(a_end - a, b_end - b)
            yield from ((start + a + n, new_start + b + n, start + a + n) for n in range(both))
            yield from ((start + n, None, start + n) for n in range(a + both, a_end))
            yield from ((None, new_start + n, start + a_end) for n in range(b + both, b_end))


def _runs(old: list[str], new: list[str]) -> Iterator[tuple[int, int, int, int]]:
    """Yield the parts in which two lists are equal, and those in which they differ: start and end in each list."""
    if old == new:
        yield 0, len(old), 0, len(new)
    else:
        yield from (opcode[1:] for opcode in SequenceMatcher(None, old, new, autojunk=False).get_opcodes())


def _first_end(item: Any) -> str:
    """A section that is divided, or joined with the next, keeps its first station."""
    between = item.get("between") if isinstance(item, dict) else None
    return repr(between[0]) if isinstance(between, list) and between else ""


def name_of(item: Any) -> str:
    """Return what an item of a list is known by."""
    if isinstance(item, dict):
        return next((repr(item[key]) for key in ("id", "name", "at", "between") if key in item), repr(item))
    return repr(item)
