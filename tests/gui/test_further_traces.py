"""The trends and the spectrogram on the Overview."""

from spenra.analysis.trends import known_trend
from spenra.export.figures import render
from tests.making import write_tilt


def test_they_are_made_when_asked_for_and_follow_an_edit(user, tmp_path):
    user.open(write_tilt(tmp_path))
    overview, further = user.views.overview, user.views.overview.further
    assert not any(plot.isVisible() for plot in further.plots.values())
    assert known_trend("rmssd_ms", user.session.study) is None
    assert not further.actions["breathing"].isEnabled()

    user.do("compare")
    for key in ("rmssd_ms", "spectrogram"):
        further.actions[key].trigger()
    rmssd, spectrogram = further.plots["rmssd_ms"], further.plots["spectrogram"]
    assert rmssd.isVisible()
    user.bot.waitUntil(lambda: bool(rmssd.chart.series and spectrogram.chart.image))
    user.session.move_cursor(120)
    assert rmssd.header.readout.endswith(" ms")
    assert spectrogram.position_of(300).x() == overview.entropy.position_of(300).x()

    user.session.edit_beats("exclude", user.session.study.edits.mark(20, 220))
    assert rmssd.chart.is_pending
    charts = overview.figures()[0].build(user.session.result, None)
    assert [chart.name for chart in charts][1:3] == ["rmssd_ms", "spectrogram"]
    assert b"<image" in render(charts, "svg", 180, 120)
    user.bot.waitUntil(lambda: not rmssd.chart.is_pending)
    assert rmssd.header.readout == ""


def test_cancelling_gives_up_the_trace(user, tmp_path):
    user.open(write_tilt(tmp_path))
    further = user.views.overview.further
    further.actions["lf_hf"].trigger()
    user.window.status.cancel()
    assert not further.actions["lf_hf"].isChecked() and further.plots["lf_hf"].isHidden()
