import re
from dataclasses import replace

import pytest

from spenra.analysis.pipeline import analyse, sketch
from spenra.concepts.chart import guarded_chart
from spenra.display.notice_titles import TITLES
from spenra.display.traces import traces
from spenra.export.figures import laid_out, stack_height_mm
from spenra.export.first_page import LEAST_TRACE_MM
from spenra.export.privacy import anonymised
from spenra.export.report import report_document, report_pdf
from spenra.export.typesetting import WIDTH_MM
from spenra.studies.study import Settings
from spenra.support.progress import silent
from spenra.values.conclusion import RESPONSE_TYPES, Conclusion, Conduct
from tests.core.findings.test_faints import ASYSTOLIC
from tests.reading_pdf import pages

NOTES = (
    (300, "Nitroglycerin 400 µg"),
    (520, "Feels warm"),
    (535, "Nausea"),
    (550, "Sweating"),
    (560, "Blurred vision, which she says is just like the attacks at home"),
    (572, "Light-headed"),
    (586, "Loss of consciousness"),
    (610, "Return of consciousness"),
)
CONCLUSION = Conclusion(
    response_type=RESPONSE_TYPES[3], reproduced="yes", text="Refer to Dr Quenby."
)


@pytest.fixture(scope="module")
def faint():
    study = replace(ASYSTOLIC, notes=NOTES).study()
    conduct = Conduct(angle_degrees=70, stopped_for="Mrs Vorlax's wish", remarks="Zyxwell helped.")
    return analyse(
        replace(study, settings=Settings(max_order=2), conclusion=CONCLUSION, conduct=conduct)
    )


def short_report(result, paper="a4"):
    return pages(report_document(result, paper, silent, with_appendix=False).pdf())


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_first_page_has_the_conclusion_the_worst_finding_and_the_signature(faint, paper):
    first, second, *rest = short_report(faint, paper)
    in_order = (
        "VASIS type 2B",
        "The usual symptoms were reproduced. Refer to Dr Quenby.",
        "Head-up tilt to 70°",
        "Asystole of 12.0 s",
        "Loss of consciousness, noted",
        "Rapid blood pressure drop",
        "POTS heart-rate criterion",
        "Signature",
    )
    assert re.search(".*".join(map(re.escape, in_order)), first)
    assert "Fall from the peak" in second
    later = " ".join((second, *rest))
    assert all(title in later for title in ("At each symptom", "By the minute", "Entropy rate and"))
    assert "Appendix" not in later


def test_a_full_first_page_says_so_and_loses_nothing(faint):
    long = replace(CONCLUSION, text="A long opinion. " * 90)
    first, *rest = short_report(replace(faint, study=replace(faint.study, conclusion=long)))
    assert all(words in first for words in ("Asystole of 12.0 s", "continued", "Signature"))
    assert "Classical orthostatic hypotension: criterion not met" in rest[0]


def test_notes_neither_squash_a_trace_nor_stretch_its_axis(faint):
    def traces_of(result):
        charts = [guarded_chart(build, result) for build in traces(result)]
        height_mm = stack_height_mm(charts, WIDTH_MM, LEAST_TRACE_MM)
        with laid_out(charts, "svg", (WIDTH_MM, height_mm), 72, False) as figure:
            return [
                (height_mm * own.get_position().height, own.get_ylim()) for own in figure.axes[1:]
            ]

    plain = sketch(replace(faint.study, events=faint.study.events[:1]), faint)
    heights_mm, ranges = zip(*traces_of(faint), strict=True)
    assert len(heights_mm) == 3
    assert min(heights_mm) >= 25
    assert list(ranges) == [y_range for _, y_range in traces_of(plain)]


def test_an_anonymous_report_keeps_what_was_chosen_and_drops_what_was_typed(faint):
    hidden = sketch(anonymised(replace(faint.study, anonymous=True)), faint)
    text = " ".join(pages(report_pdf(hidden)))
    assert not re.search("Quenby|Vorlax|Zyxwell|attacks", text)
    assert all(words in text for words in (RESPONSE_TYPES[3], "were reproduced", "to 70°"))


def test_every_kind_of_notice_has_a_title(pytestconfig):
    sources = (pytestconfig.rootpath / "core").rglob("*.py")
    codes = {
        code for path in sources for code in re.findall(r'code="(\w+)"', path.read_text("utf-8"))
    }
    assert len(codes) > 30
    assert codes - set(TITLES) == {"reading"}
