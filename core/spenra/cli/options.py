"""The flags that `analyze`, `compare` and `batch` share."""

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from spenra import catalogue
from spenra.entropy.checking import METHODS
from spenra.hrv.frequency import SPECTRAL_METHODS
from spenra.studies.study import Settings
from spenra.support.timecode import parse_time
from spenra.tilt.protocols import PROTOCOLS, find_protocol
from spenra.values.intervals import STRICTNESSES
from spenra.values.recording import DETECTORS, KINDS, UNITS, ReadOptions

if TYPE_CHECKING:
    from spenra.studies.request import Request


def _choice(*values: str) -> click.Choice[str]:
    return click.Choice(values, case_sensitive=False)


def _switch(name: str, text: str) -> Callable[..., Any]:
    return click.option(name, is_flag=True, default=None, help=text)


# fmt: off
_OPTIONS = (
    click.option("--events", metavar="FILE", help="A table of times and labels."),
    click.option("--segment", "segments", metavar="KIND:START:END", multiple=True,
                 help="supine, tilt, stand, transition or other; seconds or mm:ss. Repeat it."),
    click.option("--sample", "samples", metavar="START:END", multiple=True,
                 help="A span to measure, which changes no posture and no finding. Repeat it."),
    click.option("--manoeuvre", "manoeuvres", metavar="KIND:START:END", multiple=True,
                 help=f"{', '.join(catalogue.reflex_tests())}. Repeat it."),
    click.option("--protocol", metavar="NAME",
                 help=", ".join(p.name for p in PROTOCOLS) + ", or one of the lab's own."),
    click.option("--tilt-at", metavar="TIME", help="The moment of tilt, for --protocol."),
    click.option("--kind", type=_choice(*KINDS), help="What the file holds."),
    click.option("--channel", metavar="NAME", help="The column or lead, by name or number."),
    click.option("--pressure", metavar="NAME_OR_FILE",
                 help="The pressure channel or file, where it is not found by itself."),
    click.option("--pressure-offset", type=float, metavar="S",
                 help="Seconds to add to the times of a separate pressure file."),
    click.option("--role", "roles", metavar="NAME=ROLE[:SCALE]", multiple=True,
                 help="What a channel is, as in Finapres=pressure:100. Repeat it."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--unit", type=_choice(*UNITS), help="The unit of intervals or beat times."),
    click.option("--fs", type=float, metavar="HZ", help="The sampling rate."),
    click.option("--detector", type=_choice(*DETECTORS), default="default",
                 help="The R-peak detector."),
    click.option("--strictness", type=_choice(*STRICTNESSES),
                 help="How readily doubtful beats are excluded (normal)."),
    click.option("--age", type=float, metavar="YEARS", help="For the POTS heart-rate criterion."),
    click.option("--estimator", type=_choice(*METHODS),
                 help="Which leads in the text, figures and report (adaptive). Both are computed."),
    click.option("--max-order", type=int, metavar="P", help="The largest order to fit (12)."),
    click.option("--half-block", type=int, metavar="L", help="Beats left out on each side (50)."),
    click.option("--order", type=int, metavar="P", help="Use this order, not the CV minimum."),
    click.option("--window", "window_s", type=float, metavar="S", help="The entropy window (60)."),
    click.option("--skip", "skip_s", type=float, metavar="S", help="Skipped in each posture (30)."),
    _switch("--in-sample", "Leave no block out of the entropy, as in the paper."),
    _switch("--exact", "Use no approximation for a long record."),
    click.option("--spectrum", type=_choice(*SPECTRAL_METHODS), help="The method (welch)."),
    click.option("--trend-window", "trend_window_s", type=float, metavar="S",
                 help="The window of the trends (120)."),
    _switch("--detrend", "Remove the smoothness-priors trend from the standard measures."),
    _switch("--segment-fits", "Also fit each segment alone."),
    _switch("--multiscale", "Also compute the multiscale entropy rate."),
    _switch("--reanalyse", "Judge a saved study's beats and findings by today's rules."),
    _switch("--anonymous", "Leave identifying details out of all output."),
    click.option("--paper", type=_choice("a4", "letter"), default="a4", help="The page size."),
)
# fmt: on


def analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def request_from(flags: dict[str, Any]) -> "Request":
    from spenra.studies.lab_profile import all_protocols
    from spenra.studies.request import Request

    settings = {f.name: flags[f.name] for f in fields(Settings) if flags[f.name] is not None}
    Settings(**settings)  # refuse a bad value before any work
    return Request(
        ReadOptions(**{field.name: flags[field.name] for field in fields(ReadOptions)}),
        flags["segments"],
        flags["protocol"] and find_protocol(flags["protocol"], all_protocols()).name,
        None if flags["tilt_at"] is None else parse_time(flags["tilt_at"]),
        settings,
        flags["age"],
        bool(flags["anonymous"]),
        flags["samples"],
        bool(flags["reanalyse"]),
        flags["strictness"],
        flags["manoeuvres"],
    )
