"""The subcommands. Each imports its work when it runs, so that `--help` is instant."""

import codecs
import io
import sys
from pathlib import Path
from typing import Any

import click

from spenra.cli.options import analysis_options, request_from
from spenra.errors import InputError
from spenra.version import __version__

_PATH = click.Path(path_type=Path, readable=False)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a legacy console has no true minus sign
                codecs.register_error("spenra", _plain_character)
                stream.reconfigure(errors="spenra")
        try:
            return super().invoke(ctx)
        except InputError as error:
            problem = str(error)
        except MemoryError:
            problem = "There is not enough memory."
        click.echo(f"Error: {problem}", err=True)
        raise click.exceptions.Exit(2)


def _plain_character(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return {"−": "-", "–": "-", "─": "-", "²": "2", "α": "a"}.get(
        error.object[error.start], "?"
    ), error.start + 1


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="Spenra")
def main() -> None:
    """Specific entropy rate and heart-rate variability for tilt-table tests."""


@main.command()
@click.argument("file", type=_PATH)
@analysis_options
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--out", type=_PATH, metavar="DIR", help="Write the report, tables and figures here.")
@click.option("--save", type=_PATH, metavar="STUDY.spenra", help="Save the study.")
def analyze(file: Path, as_json: bool, out: Path | None, save: Path | None, **flags: Any) -> None:
    """Analyse a recording or a saved study."""
    from spenra.api import analyse_file
    from spenra.cli.terminal import print_result, progress_bar
    from spenra.export.json_document import result_text
    from spenra.export.privacy import for_export
    from spenra.studies.saving import save_study

    with progress_bar() as progress:
        result = analyse_file(file, request_from(flags), progress)
        if save:
            save_study(save, result.study, result.fits)
        sources, result = result.study.source.paths, for_export(result, progress=progress)
        if out:
            from spenra.export.folder import all_files, write_folder

            write_folder(out, all_files(result, flags["paper"], progress), sources)
    if as_json:
        click.echo(result_text(result), nl=False)
    else:
        print_result(result)
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)


@main.command()
@click.argument("a", type=_PATH)
@click.argument("b", type=_PATH)
@analysis_options
@click.option("--json", "as_json", is_flag=True, help="Print both results and the changes as JSON.")
@click.option("--out", type=_PATH, metavar="DIR", help="Write comparison.pdf here.")
def compare(a: Path, b: Path, as_json: bool, out: Path | None, **flags: Any) -> None:
    """Set two recordings or studies side by side. The flags apply to both."""
    from spenra.analysis.visits import Visits
    from spenra.api import analyse_file
    from spenra.cli.terminal import print_visits, progress_bar
    from spenra.export.json_document import visits_text
    from spenra.export.privacy import visits_for_export
    from spenra.support.writing import write_files

    with progress_bar() as progress:
        first, second = (analyse_file(path, request_from(flags), progress) for path in (a, b))
        visits = visits_for_export(Visits(first, second), progress)
        if out:
            from spenra.export.visits_report import visits_document

            pdf = visits_document(visits, flags["paper"], progress).pdf()
            sources = (*first.study.source.paths, *second.study.source.paths)
            write_files({out / "comparison.pdf": pdf}, sources)
    if as_json:
        click.echo(visits_text(visits), nl=False)
    else:
        print_visits(visits)
    own = (
        f"Visit {name}: {w}"
        for name, one in zip("AB", visits.both, strict=True)
        for w in one.warnings
    )
    for warning in (*visits.warnings, *own):
        click.echo(f"Warning: {warning}", err=True)


@main.command()
@click.argument("inputs", nargs=-1, required=True, type=_PATH, metavar="FILE_OR_FOLDER...")
@click.option("--out", type=_PATH, metavar="DIR", required=True, help="Where the results go.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Processes to use (one a core).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@analysis_options
def batch(
    inputs: tuple[Path, ...], out: Path, jobs: int | None, scheduler: str | None, **flags: Any
) -> None:
    """Analyse a cohort: a folder for each recording, cohort.csv and patients.csv."""
    from spenra.batch.cohort import run_batch, tally
    from spenra.batch.job import Job, Outcome
    from spenra.batch.patients import group_changes
    from spenra.cli.terminal import progress_bar

    def tell(job: Job, outcome: Outcome) -> None:
        print(f"{job.path}: {outcome.status(job)}", file=sys.stderr)

    request = request_from(flags)
    with progress_bar() as progress:
        cohort = run_batch(
            inputs,
            out,
            request,
            progress,
            paper=flags["paper"],
            workers=jobs,
            scheduler=scheduler,
            on_outcome=tell,
            on_note=lambda note: print(note, file=sys.stderr),
        )
    if all(outcome.error for outcome in cohort.outcomes):
        raise InputError("No recording could be analysed.")
    click.echo(f"{tally(cohort.outcomes)} See {out / 'cohort.csv'}.")
    for line in group_changes(cohort.patients):
        print(line, file=sys.stderr)


@main.command()
@click.argument(
    "system", type=click.Choice(["tilt", "faint", "reflexes", "markov", "lorenz", "rossler"])
)
@click.option("--out", type=_PATH, metavar="FILE", required=True, help="The text file to write.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Another seed gives other data.")
@click.option("--length", type=click.IntRange(1, 50_000), default=1000, help="Values in a series.")
def simulate(system: str, out: Path, seed: int, length: int) -> None:
    """Write a simulated tilt test, a faint, a visit with reflex tests, or a series of the paper."""
    from spenra.simulate.files import simulated_files
    from spenra.support.writing import write_files

    contents = simulated_files(system, out.absolute(), seed, length)
    write_files(contents)
    for path in contents:
        click.echo(f"Wrote simulated data to {path}")
