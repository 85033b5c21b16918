"""The summary's sentences and cards against literal text, from plain data."""

import math

import pytest

from spenra.concepts.coverage import Coverage, coverage_of
from spenra.concepts.manoeuvres import Assessment
from spenra.display.cards import finding_cards
from spenra.display.entropy_card import EntropyFacts, entropy_card
from spenra.display.findings_table import findings_table, verdict_table
from spenra.display.sentences import finding_sentences
from spenra.display.summary import about_missing_signals, about_notes, about_the_postures
from spenra.orthostatic.asystole import ASYSTOLE
from spenra.orthostatic.manoeuvres import TILT
from spenra.orthostatic.tachycardia import TACHYCARDIA
from spenra.pressure.criteria import CLASSICAL, DELAYED, DROP, INITIAL
from spenra.pressure.drop_finding import drop_found
from spenra.support.timecode import format_duration
from spenra.values.measures import Values
from spenra.values.recording import Event
from spenra.values.spans import Span

WHOLE = Coverage(pct=100)
HOLED = Coverage(pct=90, caveat="The pressure signal was missing for 18 s from 28:20.")


def met(criterion, reason="It fell."):
    return criterion.met(reason, value=31, at_s=400, coverage=WHOLE)


def not_met(criterion, coverage=WHOLE, could_be_hidden=False, **more):
    return criterion.not_met(
        "", value=5, coverage=coverage, could_be_hidden=could_be_hidden, **more
    )


def period(*findings, label="Tilt 1", examined=("rate", "pressure", "pauses"), values=None, **more):
    return Assessment(
        manoeuvre=TILT,
        label=label,
        start_s=119,
        end_s=869,
        examined=examined,
        values=Values(values or {}),
        findings=findings,
        **more,
    ).named(label)


@pytest.mark.parametrize(
    ("finding", "sentence"),
    [
        (met(CLASSICAL), "Classical orthostatic hypotension: criterion met. It fell."),
        (not_met(CLASSICAL), "Classical orthostatic hypotension: criterion not met."),
        (
            not_met(DELAYED, scope="before the drug"),
            "Delayed orthostatic hypotension: criterion not met before the drug.",
        ),
        (not_met(TACHYCARDIA), "POTS heart-rate criterion: not met."),
        (
            TACHYCARDIA.not_assessed("There is no baseline."),
            "POTS heart-rate criterion: not assessed. There is no baseline.",
        ),
        (met(ASYSTOLE, "It lasted 9.0 s."), "Asystole was found. It lasted 9.0 s."),
        (not_met(ASYSTOLE), "No asystole was seen."),
        (
            not_met(DROP, HOLED),
            "No rapid blood pressure drop was seen. The pressure signal was missing for 18 s from "
            "28:20.",
        ),
        (
            not_met(DROP, HOLED, could_be_hidden=True),
            "Rapid blood pressure drop: not assessed. The pressure signal was missing for 18 s "
            "from 28:20.",
        ),
        (
            ASYSTOLE.suspected("It is unverified.", at_s=1, coverage=WHOLE),
            "Asystole: possible, not assessed. It is unverified.",
        ),
    ],
)
def test_each_verdict_has_its_own_sentence(finding, sentence):
    assert finding_sentences([finding]) == [sentence]


def test_what_is_met_comes_first_and_one_reason_is_given_once():
    no_baseline = [each.not_assessed("There is no baseline.") for each in (CLASSICAL, DELAYED)]
    assert finding_sentences([*no_baseline, INITIAL.not_applicable("No stand."), met(DROP)]) == [
        "A rapid blood pressure drop was found. It fell.",
        "Classical orthostatic hypotension and delayed orthostatic hypotension: not assessed. "
        "There is no baseline.",
    ]


def test_of_several_periods_none_speaks_for_another():
    periods = [
        period(not_met(CLASSICAL), not_met(DELAYED)),
        period(met(CLASSICAL), not_met(DELAYED), label="Tilt 2"),
        period(CLASSICAL.not_assessed("It was brief."), DELAYED.not_assessed(""), label="Tilt 3"),
    ]
    assert finding_sentences([found for each in periods for found in each.findings]) == [
        "Classical orthostatic hypotension in Tilt 2: criterion met. It fell.",
        "Classical orthostatic hypotension in Tilt 3: not assessed. It was brief.",
        "Delayed orthostatic hypotension in Tilt 1 and Tilt 2: criterion not met.",
        "Delayed orthostatic hypotension in Tilt 3: not assessed.",
    ]
    assert verdict_table(periods).rows == (
        ("Tilt 1", "12 min 30 s", "not met", "not met"),
        ("Tilt 2", "12 min 30 s", "met", "not met"),
        ("Tilt 3", "12 min 30 s", "not assessed", "not assessed"),
    )


@pytest.mark.parametrize(
    ("findings", "verdict", "stands_out"),
    [
        ((not_met(CLASSICAL), not_met(DROP)), "No criterion of orthostatic hypotension met", False),
        ((not_met(CLASSICAL), DROP.not_assessed("")), "Not assessed: rapid pressure drop", False),
        (
            (CLASSICAL.not_assessed(""), DROP.not_assessed("")),
            "No criterion could be assessed",
            False,
        ),
        (
            (met(DELAYED), met(DROP)),
            "Rapid pressure drop from 6:40; delayed orthostatic hypotension: met",
            True,
        ),
    ],
)
def test_the_pressure_card(findings, verdict, stands_out):
    values = {
        "supine_sbp_mmhg": 121.4,
        "supine_dbp_mmhg": 70,
        "lowest_sbp_mmhg": 88,
        "lowest_dbp_mmhg": 55.6,
        "lowest_at_s": 754,
    }
    (card,) = finding_cards([period(*findings, examined=("pressure",), values=values)])
    assert (card.value, card.verdict, card.stands_out) == ("121/70 → 88/56", verdict, stands_out)
    assert card.sentences[0] == (
        "The blood pressure was 121/70 mmHg supine, and 88/56 mmHg at its lowest, at 12:34."
    )


def test_the_rate_card_tells_of_the_largest_rise():
    periods = [
        period(not_met(TACHYCARDIA), label=label, examined=("rate",), values=values)
        for label, values in (
            ("Tilt 1", {"supine_hr_bpm": 60, "sustained_rise_bpm": 12}),
            ("Tilt 2", {"supine_hr_bpm": 64.2, "sustained_rise_bpm": 21.5}),
        )
    ]
    (card,) = finding_cards(periods)
    assert (card.title, card.value, card.verdict) == (
        "Tilt 2: Heart rate, supine → sustained (bpm)",
        "64 → 86 (+21.5)",
        "POTS heart-rate criterion: not met",
    )


@pytest.mark.parametrize(
    ("values", "shown", "cell"),
    [
        ({"pause_s": 6.2, "asystole_s": 6.2}, "6.2 s at 15:16", "6.2"),
        ({"pause_s": 20, "asystole_s": 20, "pause_is_open": 1}, "≥ 20.0 s at 15:16", "≥ 20.0"),
        ({"pause_s": 9, "asystole_s": 4}, "4.0 to 9.0 s at 15:16", "4.0 to 9.0"),
        ({"pause_s": 9}, "9.0 s at 15:16", "9.0, unverified"),
    ],
)
def test_the_longest_pause(values, shown, cell):
    one = period(examined=("pauses",), values={"pause_at_s": 916, "pause_is_open": 0} | values)
    assert finding_cards([one])[0].value == shown
    assert ("Longest pause (s)", cell) in findings_table([one]).rows


def test_no_pause_is_claimed_where_signal_is_missing():
    values = {"longest_unseen_s": 18, "longest_unseen_at_s": 1700}
    cards = finding_cards([period(examined=("pauses",), values=values)])
    assert (cards[0].title, cards[0].value) == ("Longest pause; no signal at 28:20", "not known")
    assert finding_cards([period(examined=("pauses",))])[0].value == "under 3 s"


def test_the_course_has_each_minute_in_its_place_and_marks_those_after_a_drug():
    values = {"supine_hr_bpm": 60, "supine_sbp_mmhg": 120, "supine_dbp_mmhg": 70, "passive_s": 360}
    for minute in (1, 3, 5, 10):
        values |= {
            f"hr_at_{minute}_min_bpm": 70 + minute,
            f"sbp_at_{minute}_min_mmhg": 120 - minute,
        }
    values |= {"lowest_hr_bpm": 41, "lowest_hr_at_least_bpm": 12, "peak_hr_bpm": 99}
    rows = dict(row for row in findings_table([period(values=values)]).rows if len(row) > 1)
    minutes = (1, 3, 5, 10)
    assert [rows[f"At {n} min (bpm)"] for n in minutes] == ["71", "73", "75", "80, after the drug"]
    assert [rows[f"At {n} min (mmHg)"] for n in minutes] == [
        "119",
        "117",
        "115",
        "110, after the drug",
    ]
    assert (rows["Supine (mmHg)"], rows["Lowest (bpm)"]) == ("120/70", "12 to 41")


def test_a_drop_is_told_with_its_ranges():
    values = Values.of(
        drop_start_s=865,
        drop_since_drug_s=205,
        drop_lowest_sbp_mmhg=48,
        drop_lowest_dbp_mmhg=33,
        drop_lowest_at_s=925,
        drop_level_before_mmhg=115,
        drop_lowest_hr_bpm=35,
        drop_lowest_hr_at_least_bpm=11,
        drop_under_40_bpm_s=7,
        drop_under_40_bpm_at_most_s=32,
    )
    assert finding_sentences([drop_found(values, WHOLE)]) == [
        "A rapid blood pressure drop was found. It began at 14:25, 3 min 25 s after the drug, and "
        "the pressure reached 48/33 mmHg at 15:25. The lowest heart rate in it was 11 to 35 bpm "
        "(five beats, pauses included). The rate was under 40 bpm for 7 to 32 s of it."
    ]


@pytest.mark.parametrize(
    ("change", "interval", "verdict", "ending"),
    [
        (
            -0.5,
            (-0.62, -0.38),
            "More predictable, with 0.61 times the spread",
            "by −0.50 nats (95% interval −0.62 to −0.38), so the next beat was more predictable, "
            "with 0.61 times the spread.",
        ),
        (
            0.2,
            (0.05, 0.35),
            "Less predictable, with 1.22 times the spread",
            "by +0.20 nats (95% interval +0.05 to +0.35), so the next beat was less predictable, "
            "with 1.22 times the spread.",
        ),
        (
            -0.05,
            (-0.2, 0.1),
            "This may be chance",
            "by −0.05 nats (95% interval −0.20 to +0.10), which cannot be told from chance.",
        ),
        (
            -0.5,
            None,
            "Too few beats for an interval",
            "by −0.50 nats. There were too few beats for a 95% interval.",
        ),
    ],
)
def test_the_change_in_entropy(change, interval, verdict, ending):
    card = entropy_card(EntropyFacts(mean_text="−2.10", change=change, interval=interval))
    assert card.verdict == verdict
    assert card.sentences == (f"On going upright the entropy rate changed {ending}",)


def test_a_mean_entropy_from_coarse_beats():
    assert entropy_card(EntropyFacts(mean_text="−2.10", coarse_fs=20)).sentences == (
        "The mean specific entropy rate was −2.10 nats. That is rough, since the beats are timed "
        "at only 20 Hz.",
    )


def test_the_postures():
    assert about_the_postures([]) == "No tilt or stand is marked."
    assert about_the_postures([period()]) == "The patient was upright for 12 min 30 s, from 1:59."
    assert about_the_postures([period(drug_s=660, provisional=True), period()]) == (
        "The patient was upright 2 times, first at 1:59. A drug was given at 11:00, and the "
        "orthostatic criteria are judged on the time before it. The times are only suggested by "
        "the heart rate, so the findings are provisional."
    )


def test_only_clinical_notes_are_listed():
    events = [
        Event(300, "Tilt up", kinds=("posture",)),
        Event(660, "GTN", kinds=("drug",)),
        Event(700, "No syncope", kinds=("note",)),
        Event(918, "Down, fainted", kinds=("posture", "unconscious")),
    ]
    assert about_notes(events) == "Noted: GTN at 11:00; Down, fainted at 15:18."


def test_a_missing_signal_is_said_to_be_missing():
    assert about_missing_signals([period()]) == []
    assert about_missing_signals([period(examined=("rate", "pauses"))]) == [
        "No blood pressure was read, so neither orthostatic hypotension nor a rapid drop was "
        "assessed."
    ]


def test_the_gap_at_a_faint_is_named_before_a_longer_one():
    unseen = Span(-math.inf, 0, ""), Span(400, 460, ""), Span(1700, 1718, ""), Span(3000, 3100, "")
    events = Event(420, "", kinds=("symptom",)), Event(1725, "", kinds=("unconscious",))
    found = coverage_of("pressure", start_s=300, end_s=1860, unseen=unseen, events=events)
    assert (found.pct, found.caveat) == (
        pytest.approx(95),
        "The pressure signal was missing for 18 s from 28:20, at the loss of consciousness, and "
        "for another 1 min.",
    )


def test_lengths_of_time():
    assert list(map(format_duration, (0, 45.4, 750, 3900))) == [
        "0 s",
        "45 s",
        "12 min 30 s",
        "1 h 5 min",
    ]


def test_a_period_that_was_not_assessed_outweighs_a_negative_on_the_card():
    periods = period(not_met(DROP)), period(DROP.not_assessed(""), label="Tilt 2")
    assert finding_cards(periods)[1].verdict == "Not assessed: rapid pressure drop"
