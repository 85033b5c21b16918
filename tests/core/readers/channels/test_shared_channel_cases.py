"""The rows of `cases/channels/EXPECTED.tsv` that one import settles."""

import re
from datetime import time

import pytest

from spenra.analysis.pipeline import sketch
from spenra.errors import InputError
from spenra.export.json_document import result_dict
from spenra.studies.request import Request, open_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions

_FALL = {"pressure": (107.5, 68.9), "supine": 124.9, "classical": "met"}
_WAVE = {"pressure": (124.2, 76.2), "origin": "waveform"}
_SHORT = {"intervals": 42, "pressure": (120.0, 75.0)}
_FOUR_READINGS = {"origin": "cuff", "pulses": 4, "classical": "met"}
_NOVA_A = {"intervals": 721, "pressure": (104.9, 68.0), "events": 2}
_TILT = {"events": "tilt.csv"}

CASES = [
    ("held_cuff_a.csv", {}, {"supine": 120, "classical": "met", "warns": "NBP Sys"}),
    ("mixed_sites_a.csv", {"pressure": "reSYS"}, {"intervals": 722, "pressure": (104.9, 68.0)}),
    ("marker_column_a.txt", {}, {"tilt": (300, 595), "supine": 120, "classical": "met"}),
    ("nova_one_table_a/2030-01-02_10.00.00 Basic Nova.csv", {}, _NOVA_A | {"classical": "met"}),
    ("nova_spaced_name_a/2030-01-02_10.00.00_TILT TEST reSYS.csv", {}, _NOVA_A),
    ("nova_regions_a/2030-01-02_10.00.00 reSYS.csv", {}, {"tilt": (300, 595), "classical": "met"}),
    ("mat_two_rates_a.mat", {}, _SHORT),
    ("mat_two_rates_a.mat", {"pressure": "abp"}, _SHORT),
    ("biopac_text_a.txt", {}, _SHORT | {"duration_s": 40.0}),
    ("units_row_a.csv", {}, {"pulses": 42, "pressure": (119.9, 75.0)}),
    ("first_pressure_a.edf", {}, _SHORT | {"warns": "NIBP"}),
    ("pressure_volts_a.edf", {}, {"warns": "volts.*Finapres=pressure:100"}),
    ("pressure_volts_a.edf", {"roles": ("Finapres=pressure:100",)}, _SHORT),
    ("opensignals_brief_header_a.txt", {}, {"intervals": 42}),
    ("late_start_a.csv", {}, {"intervals": 650, "segments": 0, "covered_pct": 100.0}),
    ("blank_interval_a.csv", {}, {"pulses": 302, "pauses": 0}),
    ("comment_word_a.txt", {}, {"intervals": 215}),
    ("cuff_units_a.csv", {}, {"pulses": 5, "supine": 120, "lowest": 91, "classical": "met"}),
    ("kpa_beats_a.csv", {}, {"intervals": 215, "pressure": (120.0, 75.0)}),
    ("cropped_clock_a.csv.gz", {}, {"warns": "fit both"}),
    ("pressure_longer_a.csv", {}, {"warns": "runs on", "never": "out of step"}),
    ("ibi_sheet_a.xlsx", {}, {"intervals": 128}),
    ("late_tenths.csv", {}, {"aligned": "matched", "supine": 124.9, "classical": "met"}),
    ("rr.csv", {"events": "cuff_palp.csv"}, {"lowest": 60, "classical": "met"}),
    ("rr.csv", {"events": "cuff_bare.csv"}, {"lowest": 72, "classical": "met"}),
    ("rr.csv", {"events": "cuff_limit.csv"}, {"pulses": 4, "classical": "not_met"}),
    ("rr.csv", {"events": "cuff_ta.csv"}, _FOUR_READINGS),
    ("rr.csv", {"events": "cuff_posture.csv"}, _FOUR_READINGS),
    ("rr.csv", {"events": "cuff_column.csv"}, _FOUR_READINGS),
    ("rr.csv", _TILT | {"pressure": "cufftable_text.csv"}, {"warns": "unreadable"}),
    ("rr.csv", _TILT | {"pressure": "cufftable_slash.csv"}, _FOUR_READINGS),
    ("rr.csv", _TILT | {"pressure": "cufftable_minutes.csv"}, _FOUR_READINGS),
    ("mean_first.csv", {}, _FALL),
    ("held_cuff_first.csv", {}, _FALL | {"origin": "beats"}),
    ("held_cuff.csv", {}, {"origin": "cuff"}),
    ("cmh2o.csv", {}, _FALL),
    ("map_999.csv", {}, {"map": 81.7}),
    ("kpa.csv", {}, _FALL),
    ("with_brs.csv", {}, _FALL),
    ("names_pas.csv", {}, _FALL),
    ("wave_unit_only.csv", {}, _WAVE),
    ("labchart_16bit.mat", {}, _WAVE),
    ("labchart_no_unit.mat", {}, _WAVE),
    ("labchart_height.mat", {}, _WAVE),
    ("labchart_simple.mat", {}, _WAVE),
    ("biopac.mat", {}, _WAVE),
    ("accent.hea", {}, _WAVE),
    ("wave_unit_row_kpa.csv", {}, _WAVE),
    ("unit_only.edf", {}, _WAVE),
    ("nova_two/P01 visit2 reSYS.csv", {}, {"pressure": (147.5, 108.9)}),
    ("nova_renamed/Patient 12 reSYS.csv", {}, _FALL),
    ("nova_commas/2020-01-02_10.00.00 reSYS.csv", {}, _FALL),
    ("nova_basic/2020-01-02_10.00.00 Basic Nova.csv", {}, _FALL | {"tilt": (300, 600)}),
    ("nova_two/P01 reSYS.csv", {"events": "clock_events.csv"}, {"tilt": (300, 600)}),
    ("tfm.mat", {"events": "clock_events.csv"}, {"start": time(10), "tilt": (300, 600)}),
    ("beatscope_marker.txt", {}, {"tilt": (300, 600), "never": "suggested"}),
    ("beatscope_excel.txt", _TILT, {"tilt": (300, 600)}),
    ("nfd/Pr*fung.csv", {}, {"tilt": (240, 600)}),
    ("gap_with_pressure.edf", {}, {"pause_statuses": ["signal_loss"]}),
]
_WITHIN = {"pressure": 0.5, "supine": 0.6, "map": 0.1, "tilt": 1.0, "covered_pct": 0.1}


def facts_of(folder, name, options):
    files = {k: str(folder / v) for k, v in options.items() if str(v).endswith(".csv")}
    request = Request(ReadOptions(**options | files))
    study, _ = open_study(next(folder.glob(name)), request, silent)
    result = sketch(study)
    document = result_dict(result)
    pressure = document["pressure"] or {}
    period = result.upright[0] if result.upright else None
    tilts = [(s.start_s, s.end_s) for s in study.segments if s.kind == "tilt"]
    return {
        "intervals": document["beats"]["intervals"],
        "covered_pct": document["beats"]["covered_pct"],
        "duration_s": study.source.duration_s,
        "start": study.source.start_time,
        "events": len(study.events),
        "segments": len(study.segments),
        "tilt": next(iter(tilts), None),
        "pauses": len(document["pauses"]),
        "pause_statuses": [pause["status"] for pause in document["pauses"]],
        "pressure": (pressure.get("sbp_mmhg"), pressure.get("dbp_mmhg")),
        "map": pressure.get("map_mmhg"),
        **{key: pressure.get(key) for key in ("origin", "pulses", "aligned")},
        "supine": period and period.values["supine_sbp_mmhg"],
        "lowest": period and period.values["lowest_sbp_mmhg"],
        "classical": {v["key"]: v["status"] for v in document["verdicts"]}.get("classical_oh"),
        "warnings": " ".join(document["warnings"]),
    }


@pytest.mark.parametrize(("name", "options", "right"), CASES)
def test_each_file_gives_its_right_result(shared, name, options, right):
    found = facts_of(shared / "cases/channels", name, options)
    for key, wanted in right.items():
        if key in ("warns", "never"):
            assert bool(re.search(wanted, found["warnings"])) == (key == "warns")
        else:
            assert found[key] == (
                pytest.approx(wanted, abs=_WITHIN[key]) if key in _WITHIN else wanted
            )


@pytest.mark.parametrize(
    ("name", "cause"),
    [("no_ecg_one_bit_a.csv.gz", "no usable ECG"), ("big_struct.mat", "limit of 72")],
)
def test_what_is_no_recording_or_too_large_is_refused(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        facts_of(shared / "cases/channels", name, {})


def test_the_real_beatscope_export_keeps_its_markers(shared):
    study, _ = open_study(shared / "data/pressure/beatscope_beats.txt", Request(), silent)
    assert [event.label for event in study.events][::6] == ["Physiocal OFF", "Marker key pressed"]
    assert len(study.source.channel_list) == 13
    assert not [entry for entry in study.source.channel_list if entry.needs_warning]
