"""The report of two visits side by side."""

from spenra.analysis.visits import Visits
from spenra.display import visit_views
from spenra.display.facts import how_read
from spenra.display.findings_table import definitions
from spenra.display.tables import INTERVAL_NOTE
from spenra.export.figures import render
from spenra.export.first_page import printed_notices
from spenra.export.typesetting import WIDTH_MM, Document, Paper, letterhead, table_data
from spenra.support.progress import Progress

_TRACES_MM = 105
_MOST_WARNINGS = 2  # of each visit's own


def visits_document(visits: Visits, paper: Paper, progress: Progress) -> Document:
    progress("Drawing the report", 0.5)
    named = list(zip(visit_views.NAMES, visits.both, strict=True))
    own_warnings = (
        f"{name}: {notice.text}"
        for name, result in named
        for notice in printed_notices(result)[:_MOST_WARNINGS]
    )
    data = {
        "keywords": "Spenra comparison",
        "simulated": any(result.study.source.simulated for result in visits.both),
        "visits": [
            (name, f"{visit_views.visit_title(own)} ({how_read(own)})") for name, own in named
        ],
        "warnings": (*visits.warnings, *own_warnings),
        "differences": visit_views.visit_differences(visits),
        "summary": table_data(visit_views.visit_summary_table(visits)),
        "traces": render(visit_views.visit_charts(visits), "svg", WIDTH_MM, _TRACES_MM).decode(),
        "findings": table_data(visit_views.visit_findings_table(visits)),
        "definitions": definitions((*visits.a.assessments, *visits.b.assessments)),
        "measures": table_data(visit_views.visit_measures_table(visits)),
        "note": f"{INTERVAL_NOTE} They do not include how much a person varies from day to day.",
    }
    return Document(
        ("visits.typ",), letterhead("Two visits compared", visits.a.study, paper) | data
    )
