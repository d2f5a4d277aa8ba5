"""`adjust`, `funds` and `trial`: each turns its flags into a model."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Option

from mtreport.cli.options import (
    CrosscheckFlag,
    MethodFlags,
    ModelFlags,
    OutputFlags,
    ReadingFlags,
    ReportFlags,
    text_flag,
    with_groups,
)

DataFile = Annotated[
    Path,
    Argument(
        metavar="FILE", help="CSV or other text, gzip, xlsx, xpt or rds; - is standard input."
    ),
]
Sides = Annotated[
    Literal["two-sided", "greater", "less"], Option(help="The alternative hypothesis.")
]
ColumnFlag = Annotated[str | None, text_flag("NAME", "The p-values, if their name is unusual.")]
IdColumnFlag = Annotated[str | None, text_flag("NAME", "The names of the hypotheses.")]


@with_groups
def adjust(
    context: Context,
    file: DataFile,
    *,
    column: ColumnFlag = None,
    id_column: IdColumnFlag = None,
    methods: MethodFlags,
    assumed: ModelFlags,
    crosscheck: CrosscheckFlag = False,
    outputs: OutputFlags,
    report: ReportFlags,
    reading: ReadingFlags,
) -> None:
    """Adjust a file of p-values.

    \b
    Examples:
      mtreport adjust pvalues.csv
      mtreport adjust pvalues.csv -m hochberg -m holm -o report.pdf -o results.csv
      mtreport adjust pvalues.csv -m sarkar-hochberg --k 2 --rho 0.25
      mtreport adjust pvalues.csv --global-test simes
    """
    from mtreport.analysis.models import PValuesModel
    from mtreport.cli import jobs

    plan = jobs.plan_from_flags(file, PValuesModel(column, id_column), methods, assumed, reading)
    jobs.run_and_deliver(context, plan, outputs, report, crosscheck)


@with_groups
def funds(
    context: Context,
    file: DataFile,
    *,
    benchmark: Annotated[
        str | None, text_flag("COLUMN", "The return to beat.  [default: 0]")
    ] = None,
    columns: Annotated[
        list[str] | None, text_flag("A,B", 'The funds; quote a name with a comma: A,"B, Inc".')
    ] = None,
    date_column: Annotated[str | None, text_flag("COLUMN", "The dates, if not found.")] = None,
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    percent: Annotated[
        bool | None, Option("--percent/--no-percent", help="Whether 1.5 means 1.5%.")
    ] = None,
    alternative: Sides = "greater",
    estimator: Annotated[
        Literal["ols", "ml"], Option(help="Least squares, or exact maximum likelihood.")
    ] = "ols",
    methods: MethodFlags,
    assumed: ModelFlags,
    crosscheck: CrosscheckFlag = False,
    outputs: OutputFlags,
    report: ReportFlags,
    reading: ReadingFlags,
) -> None:
    """Test which funds beat a benchmark.

    FILE has monthly returns, one column for each fund. Each fund's log excess return is fitted
    as an AR(1), and its constant is tested.

    \b
    Examples:
      mtreport funds returns.csv --benchmark T-bill -o report.pdf
      mtreport funds returns.xlsx --percent -m lr-holm --k 2
    """
    import csv

    from mtreport.analysis.models import FundsModel
    from mtreport.cli import jobs

    rows = csv.reader(columns or [], skipinitialspace=True)
    names = tuple(name for row in rows for name in row if name)
    model = FundsModel(benchmark, names, date_column, day_first, percent, alternative, estimator)
    plan = jobs.plan_from_flags(file, model, methods, assumed, reading)
    jobs.run_and_deliver(context, plan, outputs, report, crosscheck)


@with_groups
def trial(
    context: Context,
    file: DataFile,
    *,
    arm: Annotated[str, text_flag("COLUMN", "The treatment arms.")],
    control: Annotated[str, text_flag("LEVEL", "The arm that the others are compared with.")],
    endpoint: Annotated[list[str], text_flag("COLUMN", "A numeric outcome. Repeatable.")],
    covariate: Annotated[
        list[str] | None, text_flag("COLUMN", "Adjust for it. Repeatable.")
    ] = None,
    factor: Annotated[
        list[str] | None, text_flag("COLUMN", "A covariate whose numbers are categories.")
    ] = None,
    by: Annotated[list[str] | None, text_flag("COLUMN", "Fit each of its levels apart.")] = None,
    where: Annotated[
        list[str] | None, text_flag("COLUMN=VALUE", "Keep only these rows. Repeatable.")
    ] = None,
    subject: Annotated[str | None, text_flag("COLUMN", "The patients, in a long table.")] = None,
    alternative: Sides = "two-sided",
    direction: Annotated[
        list[str] | None, text_flag("ENDPOINT=SIDE", "One endpoint's alternative: greater or less.")
    ] = None,
    methods: MethodFlags,
    assumed: ModelFlags,
    crosscheck: CrosscheckFlag = False,
    outputs: OutputFlags,
    report: ReportFlags,
    reading: ReadingFlags,
) -> None:
    """Compare a trial's arms with its control.

    FILE has patient-level data. Each endpoint is fitted by ANCOVA.

    \b
    Examples:
      mtreport trial trial.csv --arm arm --control Placebo --endpoint pain --endpoint sleep
      mtreport trial adqs.xpt --arm TRTP --control Placebo --endpoint CHG \\
          --covariate BASE --by AVISIT --where EFFFL=Y -o report.pdf
    """
    from mtreport.analysis.models import TrialModel
    from mtreport.analysis.schema import from_data
    from mtreport.cli import jobs

    sides = _pairs("--direction", direction)
    for name, given in sides.items():
        if len(set(given)) > 1:
            raise ValueError(f"--direction gives {name} two directions: {' and '.join(given)}.")
    model = from_data(
        TrialModel,
        {"directions": {name: given[0] for name, given in sides.items()}},
        arm=arm,
        control=control,
        endpoints=tuple(endpoint),
        covariates=tuple(covariate or ()),
        factors=tuple(factor or ()),
        by=tuple(by or ()),
        where=_pairs("--where", where),
        subject=subject,
        alternative=alternative,
    )
    plan = jobs.plan_from_flags(file, model, methods, assumed, reading)
    jobs.run_and_deliver(context, plan, outputs, report, crosscheck)


def _pairs(flag: str, items: list[str] | None) -> dict[str, tuple[str, ...]]:
    pairs: dict[str, tuple[str, ...]] = {}
    for item in items or []:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals):
            raise ValueError(f"{flag} takes NAME=VALUE, not {item!r}.")
        pairs[name] = (*pairs.get(name, ()), value)
    return pairs
