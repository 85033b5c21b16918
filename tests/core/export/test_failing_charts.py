import pytest
from click.testing import CliRunner

from spenra.cli import main
from tests.core.readers import formats
from tests.making import write_quadrigeminy, write_tilt
from tests.reading_pdf import pdf_text


def exported(path):
    out = path.with_name("out")
    flags = ["--out", str(out), "--max-order", "2"]
    assert (
        CliRunner().invoke(main, ["analyze", str(path), *flags], catch_exceptions=False).exit_code
        == 0
    )
    return pdf_text((out / "report.pdf").read_bytes()), out


def test_a_rhythm_with_no_three_usable_intervals_in_a_row_exports(tmp_path):
    text, out = exported(write_quadrigeminy(tmp_path))
    assert "Methods" in text
    assert "failed to draw" not in (out / "cv.svg").read_text()


def test_a_control_character_in_a_note_does_not_stop_the_report(tmp_path):
    path = formats.edf(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"Tilt 70\xb0", b"Mark \x071\x1b"))
    assert "Mark 1" in exported(path)[0]


@pytest.mark.parametrize(
    "place", ["spenra.display.pair_charts.successive_pairs_ms", "spenra.export.figures._plot"]
)
def test_one_chart_that_fails_says_so_and_stops_nothing(tmp_path, monkeypatch, place):
    def fail(*arguments):
        raise IndexError

    monkeypatch.setattr(place, fail)
    text, out = exported(write_tilt(tmp_path))
    assert "POTS heart-rate criterion" in text
    assert "failed to draw" in (out / "poincare.svg").read_text()
