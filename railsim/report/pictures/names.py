"""Long names of places, made to fit a picture so that no two look alike."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable


def short_names(names: Iterable[str], most: int = 36, lines: int = 1) -> dict[str, str]:
    """Return each name on so many `lines` of at most `most` characters.

    One that is too long loses its middle, since names often differ only at their ends. Names that would then look
    alike get longer lines, until they differ.
    """
    widths = dict.fromkeys(names, most)
    while True:
        found = {name: _fitted(name, width, lines) for name, width in widths.items()}
        count = Counter(found.values())
        alike = [name for name, text in found.items() if count[text] > 1 and widths[name] < len(name)]
        if not alike:
            return found
        for name in alike:
            widths[name] += 1


def _fitted(name: str, width: int, lines: int) -> str:
    if len(name) <= width:
        return name
    for length in range(min(len(name), width * lines), width, -1):
        wrapped = textwrap.wrap(_without_middle(name, length), width, break_on_hyphens=False)
        if len(wrapped) <= lines:
            return "\n".join(wrapped)
    return _without_middle(name, width)


def _without_middle(name: str, length: int) -> str:
    if len(name) <= length:
        return name
    start = _whole_words(name, 3 * length // 5)
    end = _whole_words(name[::-1], length - len(start) - 1)[::-1]
    return f"{start}…{end}"


def _whole_words(text: str, most: int) -> str:
    """Return its first characters. A word that would be cut is left out, unless that loses more than half of them."""
    words = re.match(r"(.*[^\s–-])[\s–-]", text[: most + 1])
    return words[1] if words and 2 * len(words[1]) >= most else text[:most]
