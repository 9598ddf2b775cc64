"""The random delays that all variants meet, and the sentences that say so."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.core.words import counted, from_to, listed
from railsim.railway.delays import Disturbance
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import DelaySpec
from railsim.report.delay_words import delays_in_words
from railsim.results.line_match import LineMatch
from railsim.studies.flags import USUAL_DELAY
from railsim.studies.stress.study import disturbance_of
from railsim.studies.variants.durations import duration

_SHAPES = {"exp": "exponential", "uniform": "uniform", "lognormal": "lognormal"}
_MOST_RULES = 4  # of a file, that are spelled out
_ADVICE_ON_CUT_SECTIONS = "For a fair comparison, write `run_delays: false` on all but the first part of a cut section."
_ADVICE_ON_CALIBRATING = (
    "Delays that `calibrate` has fitted hold only with its running times: make all variants from its file."
)


class CommonDelays(NamedTuple):
    """The variants with the rules of delays that each is to meet."""

    scenarios: dict[str, Scenario]
    usual: str | None  # the delay at each origin, if none was given anywhere
    assumed: list[str]
    warnings: list[str]
    advice: list[str]  # on mending the files


def common_delays(scenarios: Mapping[str, Scenario], given: Disturbance) -> CommonDelays:
    """The `given` delays go before any file's. A file that has none takes those of the first file that has some."""
    owners = [name for name, scenario in scenarios.items() if scenario.spec.delays]
    found = dict(scenarios)
    assumed = []
    warnings = []
    advice = []
    usual = None
    if not owners and not given.distributions:
        usual = USUAL_DELAY
        given = disturbance_of(usual, None, None, given.share)
        assumed.append("No delays were given, so these are assumed, and not measured on this line.")
    if given != Disturbance():
        rule = DelaySpec(departure=given.departure, run=given.run, dwell=given.dwell, share=given.share)
        assumed.append(f"Random delays for {delays_in_words(rule, duration).replace('All', 'all', 1)}.")
        if shapes := dict.fromkeys(_SHAPES[each.shape] for each in given.distributions if each.shape in _SHAPES):
            assumed.append(f"Their distribution is {listed(shapes)}.")
    if owners:
        rules = scenarios[owners[0]].spec.delays
        said = [delays_in_words(each, duration) for each in rules[:_MOST_RULES]]
        if rules[_MOST_RULES:]:
            said.append(f"There {'is' if len(rules) == _MOST_RULES + 1 else 'are'} {len(rules) - _MOST_RULES} more")
        rest = "Where those say nothing, the delays" if assumed else "The random delays"
        assumed.append(f"{rest} are those of {owners[0]}. {'. '.join(said)}.")
        for name in (name for name in scenarios if name not in owners):
            found[name] = _with_rules(scenarios[name], rules)
            if left_out := len(rules) - len(found[name].spec.delays):
                lost = counted(left_out, "rule/rules of delays does/do not apply to it")
                warnings.append(f"{name} lacks some trains or places of {owners[0]}, so {lost}.")
            if shortened := _shortened(scenarios[name], scenarios[owners[0]]):
                warnings.append(
                    f"{name} takes the delays of {owners[0]}, where {counted(shortened, 'train/trains has/have')} "
                    f"shorter least times on the same route. So {name} may look far worse than it is."
                )
                advice.append(_ADVICE_ON_CALIBRATING)
        if others := [name for name in owners if scenarios[name].spec.delays != rules]:
            warnings.append(f"The delays of {listed(others)} differ from those of {owners[0]}, and each keeps its own.")
    unfair = list(_extra_run_delays(found, given))
    if unfair:
        advice.append(_ADVICE_ON_CUT_SECTIONS)
    return CommonDelays(found, usual, assumed, [*warnings, *unfair], list(dict.fromkeys(advice)))


def _shortened(borrower: Scenario, owner: Scenario) -> int:
    """Count the trains that `calibrate` may have made quicker in the owner. It always writes a `dispatch` too."""
    if not owner.dispatch or borrower.dispatch:
        return 0
    pairs = ((train, owner.train[train.id]) for train in borrower.trains if train.id in owner.train)
    return sum(own.route == other.route and sum(other.run) < sum(own.run) for own, other in pairs)


def _with_rules(scenario: Scenario, rules: tuple[DelaySpec, ...]) -> Scenario:
    """Return the scenario with those of the rules whose trains and places it has."""
    with suppress(InputError):
        return Scenario.from_spec(replace(scenario.spec, delays=rules), scenario)
    for rule in rules:
        with suppress(InputError):
            scenario = Scenario.from_spec(replace(scenario.spec, delays=(*scenario.spec.delays, rule)), scenario)
    return scenario


def _extra_run_delays(scenarios: Mapping[str, Scenario], given: Disturbance) -> Iterator[str]:
    """A delay on each section strikes twice where a new station has cut one in two."""
    first = next(iter(scenarios.values()))
    for name, scenario in scenarios.items():
        if not given.run and not any(rule.run for rule in scenario.spec.delays):
            continue
        cut = [
            from_to(new[0], new[-1])
            for old, new in LineMatch(first, scenario).ways
            if sum(scenario.section[hop].run_delays for hop in pairwise(new)) > len(old) - 1
        ]
        if cut:
            yield f"{name} has more sections in {listed(cut, 4)}, and so meets more delays there."
