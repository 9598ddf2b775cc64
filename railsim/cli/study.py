"""The command of any study, made from its options."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import Parameter, Signature
from pathlib import Path
from types import GenericAlias, NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

from typer import Argument, Option
from typer.models import OptionInfo, ParameterInfo

import railsim
from railsim.cli import options, output
from railsim.cli.own_code import named
from railsim.studies.registry import options_of

if TYPE_CHECKING:
    from railsim.studies.options import Options
    from railsim.studies.result import Result

_Edited = Annotated[
    Path | None, Option("--output", "-o", metavar="OUT.yaml", help="Write the file with the result in it.")
]
_Report = Annotated[
    Path | None, Option("--output", "-o", metavar="REPORT", help="Write the report: .pdf, .html or .xlsx.")
]
_OtherPicture = Annotated[Path | None, Option(metavar="FILE", help="Draw the result to this file.")]


def command_of(name: str) -> Callable[..., None]:
    """Return a function from whose signature Typer makes the study's command."""
    model = options_of(name)

    def command(**arguments: Any) -> None:
        for name, values in arguments.items():
            if name in single:
                arguments[name] = _last_of(values, single[name])
        own = {option: arguments.pop(option) for option in model.model_fields}
        _run(model.of(own), **arguments)

    declared = list(_parameters(model))
    single = {parameter.name: _flag_of(parameter) for parameter in declared if _takes_one_value(parameter)}
    parameters = [_repeatable(parameter) if parameter.name in single else parameter for parameter in declared]
    vars(command)["__signature__"] = Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _parameters(model: "type[Options]") -> Iterator[Parameter]:
    def parameter(name: str, annotation: Any, default: Any = None) -> Parameter:
        return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)

    yield parameter("file", Annotated[Path, Argument(metavar="FILE", help=model.file_help)], Parameter.empty)
    for name, info in model.model_fields.items():
        flag = next((mark for mark in info.metadata if isinstance(mark, ParameterInfo)), Option(help=info.description))
        yield parameter(name, Annotated[info.annotation, flag], Parameter.empty if info.is_required() else info.default)
    if model.takes_plan:
        yield parameter("plan", options.PlanFile)
    if model.output == "scenario":
        yield parameter("edited", _Edited)
    if model.output == "report":
        yield parameter("report", _Report)
    yield parameter("picture", options.Picture if model.output == "picture" else _OtherPicture)
    yield parameter("out", options.Out)
    yield parameter("json", options.Json, False)


def _type_of(parameter: Parameter) -> Any:
    """Return the type of a flag's value, leaving aside that it may be None."""
    kind = get_args(parameter.annotation)[0]
    if get_origin(kind) in (Union, UnionType):
        return next(each for each in get_args(kind) if each is not NoneType)
    return kind


def _takes_one_value(parameter: Parameter) -> bool:
    is_flag = isinstance(get_args(parameter.annotation)[1], OptionInfo)
    return is_flag and _type_of(parameter) in (str, int, float, Path)


def _flag_of(parameter: Parameter) -> str:
    named = get_args(parameter.annotation)[1].default  # in an annotation, Typer takes that for the first name
    return named if isinstance(named, str) else f"--{parameter.name.replace('_', '-')}"


def _repeatable(parameter: Parameter) -> Parameter:
    """Return a flag that collects all its values. Typer would otherwise drop all but the last, and say nothing."""
    values = GenericAlias(list, _type_of(parameter))
    default = parameter.default if parameter.default in (None, Parameter.empty) else [parameter.default]
    return parameter.replace(annotation=Annotated[values, get_args(parameter.annotation)[1]], default=default)


def _last_of(values: list[Any] | None, flag: str) -> Any:
    if values and len(set(values)) > 1:
        said = f"{flag} is given {len(values)} times. Only the last counts: {values[-1]}."
        logging.getLogger("railsim").warning(said)
    return values[-1] if values else None


def _run(
    chosen: "Options",
    file: Path,
    picture: Path | None,
    out: Path | None,
    json: bool,
    plan: Path | None = None,
    edited: Path | None = None,
    report: Path | None = None,
) -> None:
    from railsim.studies.folder import named_files
    from railsim.studies.options import Asked, report_format

    subject = chosen.read(file)
    given = railsim.read_plan(plan, subject) if plan else None
    inputs = [file, plan, *chosen.inputs(), *named_files(subject)]
    folder = output.Folder(out, chosen.writes, *inputs, edited, report)
    output.check_picture(picture, *inputs)
    if edited:
        output.check_output(edited, *inputs)
    if report:
        report_format(report)
        output.check_output(report, *inputs)
    draft = railsim.Draft(file, quiet=True) if edited else None  # the file may change while the work goes on
    with _watched(chosen) as watch:
        result = chosen.answer(Asked(subject, given, own_code=named, **watch))
    if draft and edited and result.succeeded:
        draft.apply(result.edits)
        draft.save(edited)
        print(f"The result is in {edited}.", file=sys.stderr)
    if report:
        result.reports()[report_format(report)](report)
        print(f"The report is in {report}.", file=sys.stderr)
    if picture and _has_a_picture(result):
        railsim.save_picture(result, picture, result.picture_kind)
    output.deliver(result, folder, json)


def _has_a_picture(result: "Result") -> bool:
    return result.succeeded or bool(result.drawing() or result.figures())


@contextmanager
def _watched(chosen: "Options") -> Iterator[dict[str, Any]]:
    if chosen.stops_early:
        with output.planning("what is known so far") as watch:
            yield watch
    else:
        with output.progress_bar("Working") as progress:
            yield {"progress": progress}
