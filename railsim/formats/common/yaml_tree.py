"""YAML as plain text, lists and mappings that know their lines. Nothing in a file is ever run or converted."""

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from railsim.core import limits
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown, tidy
from railsim.formats.common.text import read_text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_END = re.compile(r"\r\n|\r|\n")
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq"))}


class Map(dict[str, Any]):
    """A mapping that knows its own line, and that of each key."""

    line = 1
    lines: dict[str, int]


class Seq(list[Any]):
    """A list that knows its own line, and that of each item."""

    line = 1
    lines: list[int]


def line_of(node: Any, *path: str | int) -> int:
    """The line of a value inside a node, or of as much of the path as exists."""
    line = getattr(node, "line", 1)
    for key in path:
        try:
            line, node = node.lines[key], node[key]
        except (AttributeError, LookupError, TypeError):
            break
    return line


def load(path: Path, mistakes: Mistakes, list_is: str = "") -> Map:
    """The file's one mapping. With `list_is`, a bare list is taken to stand under that key."""
    return tree_of(_parsed(read_text(path, limits.YAML_BYTES), mistakes), mistakes, list_is)


def tree_of_text(text: str, mistakes: Mistakes) -> Map:
    """As `load`, from a text with any line ends."""
    return tree_of(_parsed(text, mistakes), mistakes)


def events_of(text: str, mistakes: Mistakes) -> list[Any]:
    """The parser's events, whose marks count the text's characters."""
    return list(itertools.islice(_parsed(text, mistakes), 3 * limits.YAML_VALUES))


def _parsed(text: str, mistakes: Mistakes) -> Iterator[Any]:
    """The parser takes any line ends, so only a mistake needs the lines to be counted here."""
    if bad := re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        raise mistakes.fatal(len(_LINE_END.split(text[: bad.start()])), "there is a control character in this line.")
    try:
        yield from yaml.parse(text.replace("\xa0", " "), _LOADER)
    except yaml.MarkedYAMLError as error:
        lines = _LINE_END.split(text)
        line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
        cause = f"this is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line != line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        tabs = lines[line].lstrip(" ").startswith("\t")
        raise mistakes.fatal(line + 1, cause + (". Indent with spaces, not tabs." if tabs else ".")) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise mistakes.fatal(1, f"this is not valid YAML: {error}") from None


def tree_of(parsed: Iterable[Any], mistakes: Mistakes, list_is: str = "") -> Map:
    """As `load`, from the parser's events."""
    events = iter(parsed)
    roots = [_Reader(events, mistakes).root() for event in events if isinstance(event, yaml.DocumentStartEvent)]
    roots = [root for root in roots if root != ""]
    if not roots:
        raise mistakes.fatal(1, "the file is empty.")
    if len(roots) > 1:
        raise mistakes.fatal(line_of(roots[1]), "a second YAML document starts here; the file may have only one.")
    if list_is and isinstance(roots[0], Seq):
        root = Map({list_is: roots[0]})
        root.line, root.lines = 1, {list_is: 1}
        return root
    if not isinstance(roots[0], Map):
        raise mistakes.fatal(1, "expected keys with values, such as `sections:`.")
    return roots[0]


def located(data: Any, line: int = 1) -> Any:
    """Return plain text, lists and dicts as if they all stood on one line of a file."""
    if isinstance(data, dict):
        mapping = Map({key: located(value, line) for key, value in data.items()})
        mapping.lines = dict.fromkeys(data, line)
        return mapping
    if isinstance(data, list):
        items = Seq(located(item, line) for item in data)
        items.lines = [line] * len(data)
        return items
    return data


class _Reader:
    def __init__(self, events: Iterator[Any], mistakes: Mistakes) -> None:
        self._events, self._mistakes = events, mistakes
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def root(self) -> Any:
        return self._node(next(self._events), 0)

    def _node(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.ScalarEvent and not (event.anchor or event.tag) and self._values < limits.YAML_VALUES:
            self._values += 1  # most are such, and need none of what follows
            return tidy(event.value)
        line, before = event.start_mark.line + 1, self._values
        if depth > limits.NESTING:
            raise self._mistakes.fatal(line, f"nested deeper than the limit of {limits.NESTING} levels.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._mistakes.fatal(line, f"no anchor {shown(event.anchor or '')} is complete above this alias.")
            node, size = self._anchors[event.anchor]
            self._count(size, line)
            return node
        self._count(1, line)
        if event.tag not in _PLAIN_TAGS:
            self._mistakes.add(line, f"the tag {shown(event.tag)} is not allowed.")
        if isinstance(event, yaml.ScalarEvent):
            node = tidy(event.value)
        else:
            node = self._map(depth) if isinstance(event, yaml.MappingStartEvent) else self._seq(depth)
            node.line = line
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > limits.YAML_VALUES:
            raise self._mistakes.fatal(line, f"over the limit of {limits.YAML_VALUES:,} values, aliases expanded.")

    def _seq(self, depth: int) -> Seq:
        node = Seq()
        node.lines = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            node.lines.append(event.start_mark.line + 1)
            node.append(self._node(event, depth + 1))
        return node

    def _map(self, depth: int) -> Map:
        node, merged = Map(), []
        node.lines = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            key, value = self._node(event, depth + 1), self._node(next(self._events), depth + 1)
            sources = value if isinstance(value, Seq) else [value]
            if not isinstance(key, str):
                self._mistakes.add(line, "a key must be plain text.")
            elif key == "<<" and all(isinstance(source, Map) for source in sources):
                merged += sources
            elif key in node:
                self._mistakes.add(line, f"the key {shown(key)} is repeated; it is also on line {node.lines[key]}.")
            else:
                node[key], node.lines[key] = value, line
        for source in merged:
            for key in source.keys() - node.keys():
                node[key], node.lines[key] = source[key], source.lines[key]
        return node


@lru_cache(maxsize=8192)  # a scenario names the same stations again and again
def quoted(text: str) -> str:
    """Text as a YAML scalar that any YAML reader takes for the same text."""
    if re.fullmatch(r"[^\W\d_][\w.'/()-]*( [\w.'/()-]+)*", text) and yaml.safe_load(text) == text:
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=2**30).strip()


def flow(value: Any) -> str:
    """Text, numbers, lists and mappings on one line. Text is written as it is: pass names through `quoted`."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
