"""Every view and every export, on studies that are awkward in several ways at once."""

import json
from dataclasses import fields, replace
from xml.etree import ElementTree

import numpy as np
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from spenra.analysis.pipeline import sketch
from spenra.cli.terminal import print_result
from spenra.export import figures
from spenra.export.folder import all_files
from spenra.export.json_document import result_dict
from spenra.export.privacy import for_export
from spenra.studies.classing import with_edits
from spenra.studies.importing import new_study
from spenra.studies.saving import load_study, save_study
from spenra.studies.study import Settings
from spenra.support.progress import silent
from spenra.tilt.samples import Sample
from spenra.tilt.segments import POSTURES, Segment, arranged
from spenra.values.intervals import Edits
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal
from tests.making import beats_of, ecg_of, rr_ms
from tests.reading_pdf import pdf_text

ODD_TEXTS = (
    "",
    " ",
    "\x07\x1b\x00",
    "\udcff",
    "=1+1",
    "<b>&--",
    "$\\bad{$",
    '#read("x")',
    "a\nb",
    "ש王🙂",
    "W" * 300,
)
RHYTHMS = (
    "plain",
    "brief",
    "every third excluded",
    "every fourth excluded",
    "pauses",
    "ecg",
    "series",
)

texts, shares = st.sampled_from(ODD_TEXTS), st.floats(0, 1)
lengths_s = st.sampled_from([0.2, 1, 5, 70, 1000])


def recording_of(rhythm):
    rr = rr_ms(12 if rhythm == "brief" else 260) / 1000
    if rhythm == "series":
        return Recording("Test", "series", len(rr), series=np.where(np.arange(260) % 9, rr, np.nan))
    if rhythm in ("pauses", "ecg"):
        rr[[1, 130, -1]] = 7
    beats = beats_of(rr)
    if rhythm == "ecg":
        lead = Signal("\x07 $II", 128, ecg_of(beats.times_s + 1, 128), "\x01mV")
        return Recording("Test", "ecg", lead.duration_s, leads=(lead,))
    if rhythm.startswith("every"):
        beats.labels[:: 3 if "third" in rhythm else 4] = 2
    return Recording("Test", "rr", beats.times_s[-1], beats=beats)


def awkward_study(rhythm, spans, marked, text, switches):
    study = new_study(recording_of(rhythm), ReadOptions(), (), silent)
    end_s = study.source.duration_s
    segments = [
        Segment(kind, at * end_s, at * end_s + length_s, label)
        for kind, at, length_s, label in spans
    ]
    on = dict.fromkeys(switches & {"multiscale", "segment_fits", "detrend", "in_sample"}, True)
    study = replace(
        study,
        segments=arranged(segments, end_s),
        samples=tuple(Sample(s.start_s, s.end_s, s.label or "Sample 1") for s in segments[:1]),
        events=(Event(end_s / 2, text), Event(-5, text)),
        details=Details(**{f.name: text for f in fields(Details) if f.name != "age_years"}),
        settings=Settings(
            max_order=2, estimator="fixed" if "fixed" in switches else "adaptive", **on
        ),
        anonymous="anonymous" in switches,
    )
    return with_edits(study, Edits().mark(0, marked * end_s)) if marked else study


@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(RHYTHMS),
    st.lists(st.tuples(st.sampled_from(POSTURES), shares, lengths_s, texts), max_size=4),
    st.sampled_from([0, 0, 0.5, 1]),
    texts,
    st.sets(
        st.sampled_from(
            ["multiscale", "segment_fits", "detrend", "in_sample", "fixed", "anonymous"]
        )
    ),
)
@example("every fourth excluded", [], 0, "\udcff", {"multiscale"})
@example(
    "ecg", [("supine", 0, 0.2, "\x07\x1b\x00"), ("stand", 0.99, 1, "")], 0, "\x07\x1b\x00", set()
)
@example("plain", [("supine", 0, 70, ""), ("tilt", 0.5, 70, "W" * 300)], 1, "<b>&--", {"anonymous"})
def test_every_view_and_export_works(
    user, tmp_path, monkeypatch, rhythm, spans, marked, text, switches
):
    def do_not_hide(error):
        raise error

    monkeypatch.setattr(figures, "failed_chart", do_not_hide)
    monkeypatch.setattr("spenra.concepts.chart.failed_chart", do_not_hide)
    user.session.open(sketch(awkward_study(rhythm, spans, marked, text, switches)), None)
    user.settle()
    result = user.session.result
    shown = for_export(result)
    for view in ("beats", "compare", "model", "overview"):
        user.do(view)
        assert not user.window.grab().isNull()
        for figure in user.views.page.figures():
            ElementTree.fromstring(
                figures.render(figure.build(shown, figure.visible), "svg", 120, 80)
            )

    files = all_files(shown)
    assert "Methods" in pdf_text(files["report.pdf"])
    assert json.loads(files["result.json"]) == result_dict(shown)
    print_result(shown)
    save_study(tmp_path / "a.spenra", result.study, result.fits)
    assert load_study(tmp_path / "a.spenra")[0].details == result.study.details
