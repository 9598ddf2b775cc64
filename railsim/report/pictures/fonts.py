"""Installed fonts for the scripts that matplotlib's own font lacks, such as Chinese and Japanese."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


class Borrowed(NamedTuple):
    """The system's fonts that have the characters which the usual one lacks."""

    files: list[str]
    missing: set[str]  # the characters that no font has

    @property
    def pdf_settings(self) -> dict[Any, Any]:
        """A PDF can embed only TrueType fonts as such. The glyphs of others go in as drawings."""
        return {} if all(file.lower().endswith(".ttf") for file in self.files) else {"pdf.fonttype": 3}


def add_fallbacks(figure: Figure) -> Borrowed:
    """Let the figure's texts fall back on installed fonts, as far as they need to."""
    own = _characters(font_manager.findfont(font_manager.FontProperties()))
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    wanted = {c for text in texts for c in text.get_text() if ord(c) not in own and c.isprintable()}
    missing, files = set(wanted), list[str]()
    while missing and (path := max(_installed(), key=lambda path: len(_has(path, missing)), default=None)):
        if not _has(path, missing):
            break
        missing -= _has(path, missing)
        files.append(path)
    for text in (text for text in texts if files and not wanted.isdisjoint(text.get_text())):
        text.set(fontfamily=list(dict.fromkeys([*text.get_fontfamily(), *map(_family, files)])), fontweight="normal")
    return Borrowed(files, missing)


def warn_of(missing: set[str]) -> None:
    """Say which characters no font has, if any."""
    if missing:
        cause = f"No installed font has {' '.join(sorted(missing)[:8])}{' …' if len(missing) > 8 else ''}"
        logging.getLogger("railsim").warning(
            f"{cause}, so the picture shows boxes. Install a font such as Noto Sans CJK, or write SVG."
        )


def _has(path: str, characters: set[str]) -> set[str]:
    return {c for c in characters if ord(c) in _characters(path)}


@cache
def _characters(path: str) -> frozenset[int]:
    return frozenset(FT2Font(path).get_charmap())


@cache
def _installed() -> list[str]:
    """Plain sans-serif fonts first. matplotlib's own list would lack those installed since it was made."""
    return [path for *_, path in sorted(_ranked_fonts())]


def _ranked_fonts() -> Iterator[tuple[bool, bool, str]]:
    for path in font_manager.findSystemFonts():
        with suppress(OSError, RuntimeError, ValueError):
            font = FT2Font(path)
            if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
                sans = any(word in font.family_name for word in ("Sans", "Gothic", "Hei"))
                yield font.style_name not in ("Regular", "Book", "Medium"), not sans, path


@cache
def _family(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name
