"""Flags that several commands share, in groups."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from mtreport.dependence import Dependence, Equicorrelated, StudentT


class Format(StrEnum):
    """What goes to standard output."""

    table = "table"
    csv = "csv"
    json = "json"


FormatFlag = Annotated[Format, Option("--format", help="What to print.")]
AlphaFlag = Annotated[float, Option(help="The level of the error rate.")]
KFlag = Annotated[
    int | None, Option("--k", help="Control the chance of k or more false rejections.")
]
LamFlag = Annotated[float | None, Option(help="For guo-bonferroni and guo-holm.  [default: 0.5]")]
ThetaFlag = Annotated[float | None, Option(help="For cai-sarkar, from 0 to 1.  [default: 0.5]")]


def text_flag(metavar: str, help_text: str, *names: str) -> Any:
    """Return an option that takes a text value."""
    return Option(*names, metavar=metavar, help=help_text, show_default=False)


@dataclass(frozen=True)
class ModelFlags:
    """The dependence model that Sarkar's procedures assume."""

    rho: Annotated[
        float | None, Option(help="The statistics' common correlation, for sarkar-* methods.")
    ] = None
    two_sided: Annotated[
        bool, Option("--two-sided", help="With --rho: the p-values are from two-sided tests.")
    ] = False
    df: Annotated[
        float | None,
        Option(help="With --rho: one-sided t statistics, on these degrees of freedom."),
    ] = None

    def dependence(self) -> Dependence | None:
        """Return the model that the flags describe."""
        if self.rho is None:
            if self.two_sided or self.df is not None:
                raise ValueError(
                    "--two-sided and --df describe the model of --rho, so they need it."
                )
            return None
        if self.df is None:
            return Equicorrelated(self.rho, self.two_sided)
        if self.two_sided:
            raise ValueError("The t model of --df is one-sided, so it cannot go with --two-sided.")
        return StudentT(self.rho, self.df)


@dataclass(frozen=True)
class MethodFlags:
    """Which procedures to run. Each option goes to the methods that can use it."""

    method: Annotated[
        list[str] | None,
        text_flag(
            "NAME",
            "A name from `mtreport methods`. Repeat it for sensitivity analyses; the first is "
            "primary.  [default: holm]",
            "--method",
            "-m",
        ),
    ] = None
    global_test: Annotated[
        list[str] | None,
        text_flag("NAME", "A test of whether any null is false; alone, unless --method is given."),
    ] = None
    alpha: AlphaFlag = 0.05
    k: KFlag = None
    family_size: Annotated[
        int | None, Option(help="The number of hypotheses, if some have no p-value here.")
    ] = None
    lam: LamFlag = None
    theta: ThetaFlag = None
    maxiter: Annotated[
        int | None, Option(help="For two-stage FDR methods; -1 iterates to the end.  [default: 1]")
    ] = None
    reject_first: Annotated[
        bool, Option("--reject-first", help="Reject the k - 1 smallest p-values untested.")
    ] = False


@dataclass(frozen=True)
class ReadingFlags:
    """What the reader cannot always tell from the file."""

    sheet: Annotated[str | None, text_flag("NAME", "The worksheet, by name or number.")] = None
    encoding: Annotated[str | None, text_flag("NAME", "Such as cp1252.")] = None
    delimiter: Annotated[str | None, text_flag("CHAR", "Or tab, semicolon, comma, space.")] = None
    decimal: Annotated[str | None, text_flag("MARK", "point or comma.")] = None


@dataclass(frozen=True)
class OutputFlags:
    """Where the results go."""

    output: Annotated[
        list[Path] | None,
        text_flag(
            "PATH", "Write .pdf, .html, .csv, .xlsx, .json or .R. Repeatable.", "--output", "-o"
        ),
    ] = None
    format: Annotated[
        Format | None, Option(help="What to print.  [default: table, or a summary with -o]")
    ] = None


CrosscheckFlag = Annotated[
    bool, Option("--crosscheck", help="Repeat the analysis in R and compare.")
]


@dataclass(frozen=True)
class ReportFlags:
    """The keys of a plan's [report] table. Those given override the plan's."""

    title: Annotated[str | None, text_flag("TEXT", "The report's title.")] = None
    study: Annotated[str | None, text_flag("TEXT", "The study's name or number.")] = None
    author: Annotated[str | None, text_flag("TEXT", "Who is responsible for the report.")] = None
    date: Annotated[str | None, text_flag("TEXT", "The date to print.  [default: today]")] = None
    status: Annotated[Literal["draft", "final"] | None, Option(help="[default: draft]")] = None
    description: Annotated[str | None, text_flag("TEXT", "Your own words on the data.")] = None
    simulated: Annotated[bool | None, Option("--simulated", help="Mark the data as simulated.")] = (
        None
    )
    paper: Annotated[
        Literal["letter", "a4"] | None, Option(case_sensitive=False, help="[default: letter]")
    ] = None
    header: Annotated[str | None, text_flag("TEXT", "The running header.")] = None
    logo: Annotated[Path | None, text_flag("FILE", "An image for the first page.")] = None
    css: Annotated[Path | None, text_flag("FILE", "A style sheet to apply after ours.")] = None
    template: Annotated[Path | None, text_flag("FILE", "A Jinja2 template that extends ours.")] = (
        None
    )

    def given(self) -> dict[str, Any]:
        """Return the flags that the user set."""
        return {name: value for name, value in vars(self).items() if value is not None}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter, and hand the command the dataclass."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flat(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{f.name: flags.pop(f.name) for f in dataclasses.fields(group)})
        command(**flags)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    flat.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return flat
