"""The syntax of OuDia's files: `Key=Value` lines, in blocks that open with `Name.` and close with `.`."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from railsim.core import limits
from railsim.core.errors import InputError
from railsim.core.words import shown
from railsim.formats.common.text import read_text


@dataclass
class Paragraph:
    """A named part of an OuDia file, with its values and the parts inside it."""

    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)  # by key
    blocks: list["Paragraph"] = field(default_factory=list)

    def __getitem__(self, key: str) -> str:
        """Empty if the key is missing."""
        return self.values.get(key, "")

    def all(self, name: str) -> list["Paragraph"]:
        return [block for block in self.blocks if block.name == name]


def read_blocks(path: Path) -> Paragraph:
    """The whole file as one block."""
    text = read_text(path, usual="cp932")
    if not re.match(r"\s*FileType\s*=\s*OuDia", text, re.I):
        raise InputError(f"{path}:1: this is not an OuDia file: those begin with FileType=OuDia.")
    if text.count("\n") > limits.CELLS:
        raise InputError(f"{path}:{limits.CELLS}: over the limit of {limits.CELLS:,} lines.")
    open_blocks = [Paragraph("", 1)]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        key, equals, value = map(str.strip, line.partition("="))
        if equals:
            open_blocks[-1].values[key], open_blocks[-1].lines[key] = _unescaped(value), number
        elif line == "." and len(open_blocks) > 1:
            open_blocks.pop()
        elif re.fullmatch(r"\w+\.", line):
            open_blocks[-1].blocks.append(block := Paragraph(line[:-1], number))
            open_blocks.append(block)
            if len(open_blocks) > limits.NESTING:
                raise InputError(f"{path}:{number}: blocks are nested beyond the limit of {limits.NESTING}.")
        elif line:
            raise InputError(f"{path}:{number}: expected Key=Value, or a block's start or end, and not {shown(line)}.")
    if len(open_blocks) > 1:
        last = open_blocks[-1]
        raise InputError(f"{path}:{last.line}: the block {shown(last.name)} is never closed. Is the file cut off?")
    return open_blocks[0]


def _unescaped(value: str) -> str:
    """OuDia doubles the byte of a backslash even where it is the second byte of a character, as in 十."""

    def single(match: re.Match[str]) -> str:
        with suppress(UnicodeError):
            if match[1].encode("cp932").endswith(b"\\"):
                return match[1]
        return match[0]

    value = re.sub(r"([^\x00-\x7f])\\", single, value)
    return re.sub(r"\\([n\\])", lambda match: " " if match[1] == "n" else match[1], value)
