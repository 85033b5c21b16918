"""Results on standard output, and progress on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

import click
from rich import box
from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as ProgressDisplay
from rich.table import Table as RichTable

from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.display import tables, visit_views
from spenra.display.facts import how_read, quality_facts
from spenra.display.findings_table import definitions, findings_tables
from spenra.display.summary import summary_sentences
from spenra.support.progress import Progress
from spenra.values.measures import format_number


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    if not console.is_terminal:  # in some releases of rich, even a disabled bar leaves a line
        yield lambda message, fraction: None
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn()
    with ProgressDisplay(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda message, fraction: bar.update(task, description=message, completed=fraction)


def print_result(result: Result) -> None:
    source, fit = result.study.source, result.fit
    click.echo(f"{source.name} (simulated)" if source.simulated and source.files else source.name)
    for sentence in summary_sentences(result):
        click.echo(sentence)
    click.echo()
    facts = [("Read as", how_read(result)), *quality_facts(result)]
    for estimate in (result.leading, result.other):
        if own := estimate.fit:
            order = f"Order {own.order} of {len(own.cv)}."
            facts.append((estimate.estimator.name.capitalize(), " ".join((order, *own.remarks))))
    if fit and fit.approximation:
        facts.append(("Long record", f"{fit.approximation}; --exact uses all"))
    for name, value in facts:
        click.echo(f"  {name:<18}{value}")
    _print_table(tables.segment_table(result))
    pair = result.usual_pair
    change = result.change_within(pair)
    _print_table(tables.measure_table(result.measures, pair, change, grouped=True))
    if pooling := tables.pool_note(pair):
        click.echo(pooling)
    click.echo("† An extension of the paper's method. " + (tables.INTERVAL_NOTE if change else ""))
    if result.study.settings.multiscale:
        for summary in pair:
            means = ", ".join(format_number(mean, 2) for mean in summary.multiscale)
            click.echo(f"Multiscale entropy rate, fixed, {summary.label}: {means}")
    if findings := findings_tables(result.assessments):
        for table in findings:
            _print_table(table)
        for _, each in result.reflex_tests:
            for caution in each.cautions:
                click.echo(f"{each.label}: {caution}")
        for name, definition in definitions(result.assessments):
            click.echo(f"{name}: {definition}")
    if result.intervals.pauses:
        _print_table(tables.pause_table(result))


def print_visits(visits: Visits) -> None:
    for name, result in zip(visit_views.NAMES, visits.both, strict=True):
        click.echo(f"{name}: {visit_views.visit_title(result)}")
    click.echo(visit_views.visit_differences(visits))
    _print_table(visit_views.visit_summary_table(visits))
    if (findings := visit_views.visit_findings_table(visits)).rows:
        _print_table(findings)
    _print_table(visit_views.visit_measures_table(visits))


def _print_table(table: tables.Table) -> None:
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for at, title in enumerate(table.header):
        shown.add_column(title.replace(" (", "\n("), justify="right" if at else "left")
    for row in table.rows:
        shown.add_row(*row, style="bold" if len(row) == 1 else None)
    # Wide enough never to cut a number short.
    Console(width=10_000, markup=False, highlight=False, emoji=False).print(shown)
