"""The errors that railsim raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file or an argument is wrong. Each of `mistakes` is one sentence, as `file:line: cause` for a file."""

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(self.mistakes)


class NoPlanError(RuntimeError):
    """A method ended without a plan. `proven` tells that none exists."""

    def __init__(self, proven: bool) -> None:
        super().__init__(proven)
        self.proven = proven

    def __str__(self) -> str:
        if self.proven:
            return "The problem is infeasible: it is proven that no plan keeps all its rules."
        return "No plan was found in the time given. One may still exist: try a longer time limit."


class CannotRunError(NoPlanError):
    """A question was asked about a plan that cannot run. `problems` say why."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__(False)
        self.problems = problems

    def __str__(self) -> str:
        return "\n  ".join(self.problems)


def suggestion(word: str, known: Iterable[str]) -> str:
    """` Did you mean "X"?` for the nearest of `known`, or nothing if none is near."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower()[:80], by_lower, n=1, cutoff=0.6)
    return f' Did you mean "{by_lower[near[0]]}"?' if near else ""


def one_of(word: str, known: Iterable[str], kind: str) -> str:
    """`word`, if it is one of `known`."""
    names = list(known)
    if word not in names:
        raise InputError(f'no {kind} "{word}": choose from {", ".join(names)}.{suggestion(word, names)}')
    return word
