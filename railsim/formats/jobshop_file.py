"""Job shops in OR-Library's format: `jobs machines`, then a row of `machine time` pairs for each job."""

import re
from pathlib import Path

from railsim.core import limits
from railsim.core.jobshop import JobShop
from railsim.core.mistakes import Mistakes
from railsim.core.words import shown
from railsim.formats.common.text import read_text


def read_jobshop(path: Path) -> JobShop:
    """A job shop in the OR-Library's layout. InputError has all its mistakes."""
    mistakes = Mistakes(path)
    lines = enumerate(read_text(path).split("\n"), 1)
    rows = [(n, words) for n, line in lines if (words := re.findall(r'[^\s,;"]+', line.partition("#")[0]))]
    rows = [(n, words) for n, words in rows if set("".join(words)) != {"+"}]  # OR-Library's rules between problems
    while len(rows) > 1 and not re.match(r"[-+]?\d", rows[0][1][0]):  # a title
        del rows[0]
    if not rows or len(rows[0][1]) != 2 or not all(re.fullmatch("0*[1-9][0-9]{0,8}", word) for word in rows[0][1]):
        cause = "expected the numbers of jobs and machines, such as `6 6`. A scenario's name must end in .yaml."
        raise mistakes.fatal(rows[0][0] if rows else 1, cause)
    header, (count, machines) = rows[0][0], map(int, rows[0][1])
    if count > limits.TRAINS or machines > limits.STATIONS or sum(len(w) for _, w in rows) > limits.OPERATIONS:
        limit = f"{limits.TRAINS:,} jobs, {limits.STATIONS:,} machines or {limits.OPERATIONS:,} operations"
        raise mistakes.fatal(header, f"over the limit of {limit}.")
    if len(rows) - 1 != count:
        mistakes.add(header, f"this line announces {count} jobs, but {len(rows) - 1} rows follow.")
    jobs = []
    for line, words in rows[1:]:
        if bad := next((word for word in words if not re.fullmatch(r"[0-9]{1,7}(\.0+)?", word)), None):
            mistakes.add(line, f"{shown(bad)} is not a whole number from 0 to 9999999.")
            continue
        numbers = [int(float(word)) for word in words]
        if len(numbers) != 2 * machines:
            mistakes.add(
                line, f"expected {machines} pairs of machine and time, but the row has {len(numbers)} numbers."
            )
        elif max(numbers[::2]) >= machines:
            mistakes.add(line, f"no machine {max(numbers[::2])}: they are numbered from 0 to {machines - 1}.")
        jobs.append(tuple(zip(numbers[::2], numbers[1::2], strict=False)))
    mistakes.raise_any()
    return JobShop(path.stem, machines, tuple(jobs))


def jobshop_text(shop: JobShop) -> str:
    """In the layout that `read_jobshop` reads."""
    rows = (" ".join(f"{machine:2} {time:2}" for machine, time in job) for job in shop.jobs)
    return "\n".join([f"# {shop.name}", f"{len(shop.jobs)} {shop.machines}", *rows, ""])
