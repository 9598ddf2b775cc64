from typing import Annotated

from typer import Option

import railsim
from railsim.cli import options, output
from railsim.studies import flags


def experiments(
    samples: Annotated[int, Option(metavar="N", help="Random problems of each size.")] = 20,
    seed: flags.Seed = 0,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Repeat the experiments of Gholami and Sotskov (2012). All five run on random job shops and lines."""
    from railsim.report import summary, terminal
    from railsim.studies.experiments import experiments_json, save_experiments
    from railsim.studies.folder import check_folder

    if out:
        check_folder(out, [], [])
    with output.progress_bar("Experimenting") as progress:
        series = railsim.experiments(samples, seed, progress)
    listing = {"files": save_experiments(series, out)} if out else {}
    if json:
        return output.print_json(experiments_json(series) | listing)
    for each in series:
        terminal.show_table(summary.series_table(each))
