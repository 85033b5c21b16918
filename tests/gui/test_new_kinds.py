"""A new signal and a new manoeuvre need only be declared, and named in the catalogue."""

import csv
import json
from dataclasses import dataclass, replace

import edfio
import numpy as np
import pytest
from PySide6.QtCore import Qt

import spenra
from spenra import catalogue
from tests import laws
from tests.made_up import ICE_PACK, SkinTemperature, Temperatures
from tests.making import ecg_of, rr_ms
from tests.reading_pdf import pdf_text
from tests.tilts import UP_S, Tilt, random_tilt


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(catalogue, "SIGNALS", (*catalogue.SIGNALS, SkinTemperature))
    monkeypatch.setattr(catalogue, "MANOEUVRES", (*catalogue.MANOEUVRES, ICE_PACK))


def write_recording(path):
    ecg = ecg_of(rr_ms(250).cumsum() / 1000, 128)[: 200 * 128]
    skin = np.interp(np.arange(800) / 4, (100, 110, 120, 130), (33, 25, 25, 33))
    signals = [edfio.EdfSignal(ecg, 128, label="ECG"), edfio.EdfSignal(skin, 4, label="Skin")]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(100, None, "Ice pack, by Ada")]).write(path)
    return path


def first_row(path):
    with path.open(encoding="utf-8-sig") as file:
        return next(csv.DictReader(file))


def test_they_are_in_the_window_the_exports_and_a_reopened_study(user, chooser, tmp_path):
    user.open(source := write_recording(tmp_path / "a.edf"))
    plot = user.views.overview.signals["skin"]
    assert (plot.isVisible(), plot.chart.title) == (True, "Skin temperature")
    card = next(card for card in user.views.overview.cards.shown if card.key == "skin")
    assert (card.value, card.verdict, card.stands_out) == ("25.0", "Chilling: met", True)
    assert user.views.sidebar.events.item(0, 2).text() == "manoeuvre"
    user.answer(lambda dialog: dialog.accept())
    user.drag(plot, 150, 160, 170, modifier=Qt.KeyboardModifier.ShiftModifier)()
    user.do("manoeuvres")
    page = user.views.manoeuvres
    assert page.readings.table.rows == (("Coldest (°C)", "25.0"),)
    assert page.plots["skin"].isVisible()
    user.do("confirm_manoeuvre")

    (out := tmp_path / "out").mkdir()
    chooser(out)
    user.do("export_tables")
    user.settle()
    data = json.loads((out / "result.json").read_text())
    assert [(m["kind"], m["start_s"], round(m["coldest_celsius"])) for m in data["manoeuvres"]] == [
        ("ice-pack", 100, 25)
    ]
    assert [(v["period"], v["status"]) for v in data["verdicts"] if v["key"] == "chill"] == [
        ("Ice pack 1", "met")
    ]
    mean = 33  # the chill is in the manoeuvre, whose time is left out
    assert data["skin"]["skin_celsius"] == pytest.approx(mean, abs=0.02)
    assert float(first_row(out / "summary.csv")["skin_celsius"]) == pytest.approx(mean, abs=0.02)
    assert first_row(out / "beats.csv")["skin_celsius"] == "33"
    assert first_row(out / "manoeuvres.csv")["chill_status"] == "met"

    chooser(tmp_path / "r.pdf")
    user.answer(lambda dialog: dialog.accept())
    user.do("report")
    user.settle()
    text = pdf_text((tmp_path / "r.pdf").read_bytes())
    assert "Chilling of the skin: criterion met. The skin reached 25.0 °C." in text
    assert "Source: Made up for a test." in text
    assert "Mean skin (°C) 33.0" in text

    chooser(tmp_path / "a.spenra")
    user.do("save")
    source.unlink()
    reopened = spenra.analyze(tmp_path / "a.spenra").to_dict()
    keys = "skin", "manoeuvres", "verdicts", "events"
    assert [reopened[key] for key in keys] == [data[key] for key in keys]


@dataclass(frozen=True, kw_only=True)
class TiltWithSkin(Tilt):
    def study(self, ends_s=None):
        ((at_s, words),) = (note for note in self.notes if note[1] == "ice pack")
        study, iced_s = Tilt.study(replace(self, notes=((at_s, words),)), ends_s), UP_S + at_s
        seconds = np.arange(study.source.duration_s)
        skin = Temperatures(np.interp(seconds - iced_s, (5, 15, 25), (33, 25, 33)))
        return replace(study, tracks=study.tracks | {"skin": skin})


@pytest.mark.parametrize(
    "law", [laws.a_negative_needs_evidence, laws.anonymising_changes_no_number]
)
def test_the_laws_reach_a_new_criterion_without_naming_it(law):
    tested = law(1, lambda seed: TiltWithSkin(**vars(random_tilt(seed))))
    assert "chill" in [found.criterion.key for found in tested]
