"""Make a random line or job shop, from a seed."""

from typing import Annotated, Any

from typer import Option

import railsim
from railsim.cli import options
from railsim.studies import flags


def jobshop(
    output: options.Output,
    jobs: Annotated[int, Option(metavar="N", help="How many jobs.")] = 10,
    machines: Annotated[int, Option(metavar="M", help="How many machines.")] = 10,
    seed: flags.Seed = 0,
) -> None:
    """A job shop in OR-Library's format. Its machine orders are random, and its times are from 1 to 99."""
    railsim.write(output, railsim.generate_jobshop(jobs, machines, seed))


def line(
    output: options.Output,
    trains: Annotated[int, Option(metavar="N", help="How many trains.")] = 20,
    sections: Annotated[int, Option(metavar="M", help="How many sections.")] = 10,
    per_hour: Annotated[float, Option(metavar="RATE", help="Departures an hour, in both directions together.")] = 3.0,
    tracks: Annotated[int, Option(metavar="N", help="Tracks at each station; 0 for unlimited.")] = 2,
    headway: Annotated[str, Option(metavar="DURATION", help="On each section.")] = "1m",
    blocks: Annotated[int, Option(metavar="N", help="Blocks in each section.")] = 1,
    halts: Annotated[int, Option(metavar="N", help="So many stations are halts.")] = 0,
    separation: Annotated[str, Option(metavar="DURATION", help="Between two arrivals at a station.")] = "0",
    accelerate: Annotated[str, Option(metavar="DURATION", help="What a stop adds to the section after it.")] = "0",
    brake: Annotated[str, Option(metavar="DURATION", help="What a stop adds to the section before it.")] = "0",
    vehicles: Annotated[int, Option(metavar="N", help="So many vehicles work the trains; 0 for one each.")] = 0,
    turnround: Annotated[str, Option(metavar="DURATION", help="Between two trains of a vehicle.")] = "10m",
    seed: flags.Seed = 0,
) -> None:
    """A single-track line with express, local and freight trains from end to end."""
    network: dict[str, Any] = {
        "tracks": tracks,
        "headway": headway,
        "blocks": blocks,
        "halts": halts,
        "separation": separation,
    }
    traffic: dict[str, Any] = {"accelerate": accelerate, "brake": brake, "vehicles": vehicles, "turnround": turnround}
    railsim.write(output, railsim.generate_line(trains, sections, seed, per_hour=per_hour, **network, **traffic))


COMMANDS = (jobshop, line)
