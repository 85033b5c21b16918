import csv
import io
import re
from dataclasses import replace

import pypdf
import pytest
from PIL import Image

import spenra
from spenra.analysis.pipeline import analyse
from spenra.display import model_charts, pair_charts, strips, time_charts
from spenra.export.csv_tables import all_tables
from spenra.export.figures import render
from spenra.export.folder import all_files, write_folder
from spenra.export.privacy import for_export
from spenra.export.report import report_pdf
from spenra.studies.fitting import Fitter
from spenra.values.recording import Details, Event
from tests.core.readers import formats
from tests.making import ecg_of, rr_ms, write_ecg, write_lines, write_tilt
from tests.reading_pdf import pages


def export(result, folder):
    write_folder(folder, all_files(for_export(result)), result.study.source.paths)


def changed(result, **changes):
    return analyse(replace(result.study, **changes), Fitter(result.fits))


@pytest.mark.parametrize(("paper", "width"), [("a4", 595), ("letter", 612)])
def test_the_first_page_stands_alone(demo, paper, width):
    details = Details(
        "Zoë Παπαδοπούλου-Иванова",
        "#7",
        "1990-01-02",
        34,
        "F",
        "2024-06-01",
        "Dr *X*",
        "@site",
        "$x$",
        "<i>",
        "= Notes\n#pagebreak() _kept_ \\n -- 'as typed'",
    )
    pdf = report_pdf(changed(demo, details=details), paper)
    first, *rest = pages(pdf)
    assert round(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].mediabox.width) == width
    typed = [" ".join(value.split()) for value in vars(details).values() if isinstance(value, str)]
    for text in (
        *typed,
        "SIMULATED",
        "CONCLUSION",
        "PROTOCOL",
        "FINDINGS",
        "Signature",
        "research software",
        "no diagnosis",
    ):
        assert text in first
    for text in ("All measures", "The fitted model", "Methods", spenra.__version__):
        assert text in " ".join(rest)
    assert not re.search(
        r"POTS(?! heart-rate criterion|\))|VASIS|syncope|abnormal",
        " ".join((first, *rest)),
        re.IGNORECASE,
    )


def test_a_pause_is_reported_with_its_strip_and_the_source_with_its_checksum(tmp_path):
    rr = rr_ms(150)
    rr[70] = 7000
    result = spenra.analyze(
        write_ecg(tmp_path / "a.csv", ecg_of(rr.cumsum() / 1000, 128), 128), max_order=1
    )
    pdf = report_pdf(result)
    assert "7.0 Asystole" in " ".join(pages(pdf))
    assert result.study.source.files[0].sha256 in " ".join(pages(pdf))
    assert len(pdf) > len(report_pdf(changed(result, lead=None))) + 5000


@pytest.mark.parametrize(
    "options",
    [{"kind": "series"}, {"segments": ["tilt:0:2"]}, {"multiscale": True, "max_order": 30}],
    ids=str,
)
def test_odd_studies_export_too(tmp_path, options):
    result = spenra.analyze(
        write_lines(tmp_path / "a.txt", rr_ms(700)), **{"max_order": 2} | options
    )
    export(result, tmp_path / "out")
    assert "Methods" in " ".join(pages((tmp_path / "out/report.pdf").read_bytes()))


def test_with_the_switch_on_no_export_identifies_the_patient(tmp_path):
    path = formats.edf(tmp_path).rename(tmp_path / "Hartwig_5521.edf")
    write_lines(
        tmp_path / "Hartwig_5521_events.csv",
        "time,label",
        "5,Mrs Lee dizzy on 01.06.2024",
        "later,Ann left",
    )
    result = spenra.analyze(path, segments=["supine:0:15", "tilt:15:30"])
    study = result.study
    details = replace(
        study.details, clinician="Okonkwo", site="St Brigid", notes="Lives at Elm Row", age_years=97
    )
    segments = (replace(study.segments[0], label="Ann at rest"), study.segments[1])
    secrets = (
        r"Hartwig|5521\b|\bAnn\b|\bLee\b|\bP7\b|1990-|2024[-.]06|06\.2024|Okonkwo|Brigid"
        r"|Elm Row|09:30|97 years|Made 20|CreationDate|dc:date"
    )

    def found(anonymous):
        export(
            changed(result, details=details, segments=segments, anonymous=anonymous),
            tmp_path / "out",
        )
        texts = [
            file.read_bytes().decode("latin-1")
            for file in (tmp_path / "out").iterdir()
            if file.suffix not in (".pdf", ".png")
        ]
        pdf = (tmp_path / "out/report.pdf").read_bytes()
        reader = pypdf.PdfReader(io.BytesIO(pdf))
        metadata = (
            str(reader.metadata),
            reader.xmp_metadata.stream.get_data().decode(),
            str(Image.open(io.BytesIO((tmp_path / "out/overview.png").read_bytes())).info),
        )
        return set(
            re.findall(
                secrets,
                re.sub(r"[\d.]{7,}(?<!2024)", "", " ".join((*texts, *pages(pdf), *metadata))),
            )
        )

    assert len(found(False)) >= 10
    assert found(True) == set()


def test_no_export_overwrites_a_source(tmp_path):
    source = write_lines(tmp_path / "beats.csv", rr_ms())
    before = source.read_bytes()
    result = spenra.analyze(source, max_order=1)
    with pytest.raises(spenra.InputError, match=r"beats\.csv is a source"):
        export(changed(result, anonymous=True), tmp_path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_csv_is_ready_for_excel_in_either_convention(demo):
    result = changed(demo, segments=(replace(demo.study.segments[0], label='Покой; "α", 70°'),))
    for decimal_comma, separator in ((False, ","), (True, ";")):
        content = all_tables(result, decimal_comma)["segments.csv"]
        assert content.startswith(b"\xef\xbb\xbf")
        (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator)
        assert row["label"] == 'Покой; "α", 70°'
        assert row["entropy_mean"][:3] == ("-2," if decimal_comma else "-2.")


def test_the_per_beat_table_reads_back_as_the_same_intervals(tmp_path):
    result = spenra.analyze(write_tilt(tmp_path), max_order=1)
    (tmp_path / "beats.csv").write_bytes(all_tables(result)["beats.csv"])
    assert spenra.analyze(tmp_path / "beats.csv", max_order=1).intervals.values == pytest.approx(
        result.intervals.values
    )


@pytest.mark.parametrize(
    ("file_type", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_every_chart_renders_in_every_type(demo, file_type, start):
    result = changed(demo, events=(Event(200, "$\\bad{$ <b>"),))
    pair = result.usual_pair
    for chart in (
        time_charts.intervals_chart(result),
        time_charts.negentropy_chart(result),
        strips.strip_chart(result, 0, (0, 900)),
        model_charts.density_chart(result, 100),
        model_charts.lag_chart(result),
        pair_charts.multiscale_chart(result, pair),
    ):
        assert render([chart], file_type, 90, 70, 72).startswith(start)


def test_a_png_has_the_size_and_resolution_asked_for(demo):
    assert Image.open(
        io.BytesIO(render([time_charts.entropy_chart(demo)], "png", 127, 63.5, 200))
    ).size == (1000, 500)
