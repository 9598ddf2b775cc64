"""The random delays that all variants meet, and the sentences that say so."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railsim.core.errors import InputError
from railsim.core.words import counted, listed
from railsim.railway.delays import Disturbance
from railsim.railway.scenario import Scenario
from railsim.railway.spec.model import DelaySpec
from railsim.report.delay_words import delays_in_words
from railsim.results.line_match import LineMatch
from railsim.studies.stress.study import disturbance_of
from railsim.studies.variants.durations import duration

USUAL_DELAY = "exp:2m"  # at each origin, if neither the user nor any file gives a delay
_SHAPES = {"exp": "exponential", "uniform": "uniform", "lognormal": "lognormal"}
_MOST_RULES = 4  # of a file, that are spelled out
_ADVICE_ON_CUT_SECTIONS = "For a fair comparison, write `run_delays: false` on all but the first part of a cut section."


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
        if others := [name for name in owners if scenarios[name].spec.delays != rules]:
            warnings.append(f"The delays of {listed(others)} differ from those of {owners[0]}, and each keeps its own.")
    unfair = list(_extra_run_delays(found, given))
    advice = [_ADVICE_ON_CUT_SECTIONS] if unfair else []
    return CommonDelays(found, usual, assumed, [*warnings, *unfair], advice)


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
            f"{new[0]}–{new[-1]}"
            for old, new in LineMatch(first, scenario).ways
            if sum(scenario.section[hop].run_delays for hop in pairwise(new)) > len(old) - 1
        ]
        if cut:
            yield f"{name} has more sections in {listed(cut, 4)}, and so meets more delays there."
