"""The laws of docs/findings.md as checks of one random tilt. None of them names a criterion.

Each returns the findings that it put to the test, so that a caller can see that none was idle.
`python -m tests.laws COUNT` tries many more tilts than the test suite does.
"""

import sys
from dataclasses import replace

import numpy as np

from spenra.analysis.pipeline import sketch
from spenra.display.cards import finding_cards
from spenra.export.json_document import result_dict
from spenra.export.privacy import anonymised
from spenra.studies.assessing import assess
from spenra.tilt.segments import Segment, arranged, with_split
from spenra.values.recording import Details, Event
from tests import tilts
from tests.tilts import UP_S, random_tilt

SHORTEST_CUT_S = 9  # pulses that are missing for less are bridged, as at a calibration


def by_place(study):
    return {(f.period, f.criterion.key): f for each in assess(study) for f in each.findings}


def losses(tilt, study, met, rng):
    """The same test with part of its signal lost: at each finding, and at random."""
    spans = []
    for around_s in (*(found.at_s for found in met), *rng.uniform(0, tilt.duration_s, 2)):
        length_s = float(rng.choice([rng.uniform(2, 20), rng.uniform(20, 120), 600]))
        start_s = max(5.0, around_s + rng.uniform(-length_s, min(30, length_s)))
        spans.append((start_s, start_s + length_s))
    for start_s, end_s in spans:
        yield (
            f"signals excluded {start_s, end_s}",
            tilts.with_signals_excluded(study, start_s, end_s),
        )
        yield f"beats excluded {start_s, end_s}", tilts.with_beats_excluded(study, start_s, end_s)
        end_s = max(end_s, start_s + SHORTEST_CUT_S)
        yield f"pulses removed {start_s, end_s}", tilts.with_pulses_removed(study, start_s, end_s)
    ends_s = UP_S + rng.uniform(2, tilt.upright_s - 6)
    yield f"recording cut at {ends_s}", tilt.study(ends_s)


def a_negative_needs_evidence(seed, make=random_tilt):
    tilt = make(seed)
    study = tilt.study()
    met = {place: found for place, found in by_place(study).items() if found.is_met}
    for how, damaged in losses(tilt, study, met.values(), np.random.default_rng(seed)):
        after = by_place(damaged)
        for place in met.keys() & after.keys():
            assert after[place].status != "not_met", (seed, how, place, after[place].explanation)
        for found in after.values():
            if found.status == "not_met" and found.covered_pct < 90:
                assert found.caveat, (seed, how, found)
            if found.status == "not_assessed":
                assert found.explanation, (seed, how, found)
    return list(met.values())


def worsened(tilt, rng):
    """With a deeper or a longer fall or rise, or a longer pause."""

    def deeper(course, by):
        return course[0], tuple(size + by * np.sign(size) for size in course[1])

    def longer(course, by_s):
        return (*course[0][:2], *(at_s + by_s for at_s in course[0][2:])), course[1]

    yield "deeper", replace(tilt, fall=deeper(tilt.fall, rng.uniform(1, 25)))
    yield "longer", replace(tilt, fall=longer(tilt.fall, rng.uniform(5, 300)))
    if max(tilt.rise[1]) > 0:
        yield "faster", replace(tilt, rise=deeper(tilt.rise, rng.uniform(2, 15)))
    if tilt.pause:
        yield "longer pause", replace(tilt, pause=(tilt.pause[0], tilt.pause[1] + 2))


def worse_never_looks_better(seed, make=random_tilt):
    """What was met stays met, or gives way to another finding of the same examination."""
    tilt = make(seed)
    before = assess(tilt.study())
    for how, worse in worsened(tilt, np.random.default_rng(seed)):
        after = {each.label: each for each in assess(worse.study())}
        for period in (each for each in before if each.label in after):
            for examination in period.examinations:
                is_about_a_signal = examination.signal is not None
                if is_about_a_signal != (how in ("deeper", "longer")):
                    continue  # a longer pause takes beats from a rise, and is no worse rise
                if how == "longer pause" and not any(c.is_event for c in examination.criteria):
                    continue
                was, now = (each.findings_of(examination) for each in (period, after[period.label]))
                if any(found.is_met for found in was):
                    assert any(found.stands_out for found in now), (
                        seed,
                        how,
                        [f.criterion.key for f in was if f.is_met],
                        [f.explanation for f in now],
                    )
    cards = finding_cards(before)
    met = [found for each in before for found in each.findings if found.is_met]
    for found in met:  # and none hides another
        assert any(found.criterion.short_name.lower() in c.verdict.lower() for c in cards), found
        assert any(found.reason in sentence for c in cards for sentence in c.sentences), found
    return met


def a_drug_ends_the_passive_phase(seed, make=random_tilt):
    """Nothing that happens after a drug changes a criterion of the passive phase."""
    tilt, rng = make(seed), np.random.default_rng(seed)
    drug_s = rng.choice([rng.uniform(-30, 30), rng.uniform(0, tilt.upright_s - 5)])

    def until_the_drug(course):
        """The same course, but back at zero from just after the drug."""
        times_s = [at_s for at_s in course[0] if at_s < drug_s + 1] + [drug_s + 1]
        return (*times_s, drug_s + 2), (*np.interp(times_s, *course), 0)

    given = replace(tilt, notes=(*tilt.notes, (drug_s, "GTN 400 ug")))
    pause = tilt.pause if tilt.pause and tilt.pause[0] < drug_s else None
    calm = replace(
        given, fall=until_the_drug(tilt.fall), rise=until_the_drug(tilt.rise), pause=pause
    )
    eventful, quiet = by_place(given.study()), by_place(calm.study())
    # Whether a fall that is under way at the drug was a rapid drop shows only afterwards.
    events = [f for f in (*eventful.values(), *quiet.values()) if f.criterion.is_event and f.is_met]
    is_under_way = any(found.at_s < UP_S + drug_s for found in events)
    for place, found in eventful.items():
        if found.criterion.passive_only and found.is_met:
            assert found.at_s <= UP_S + drug_s, (seed, found)
        if found.criterion.passive_only and not is_under_way:
            assert found.status == quiet[place].status, (seed, drug_s, found, quiet[place])
    without_it = by_place(tilt.study())
    return [f for place, f in without_it.items() if f.is_met and not eventful[place].is_met]


NOTES = (
    "GTN 400 ug",
    "Nitro von Dr. Weiß gegeben",
    "Mr Okafor says no syncope",
    "Mrs Lind fainted",
    "BP 96/58 left arm, nurse Ada",
    "NIBP 71/40",
    "Dizzy after GTN (Bo)",
    "GTN not given, Dr Lee",
)


def numbers_in(value, path=""):
    """Every number, truth value, status and kind of a JSON document, by its path."""
    if isinstance(value, dict):
        return {
            k: v
            for key, item in value.items()
            for k, v in numbers_in(item, f"{path}.{key}").items()
        }
    if isinstance(value, list):
        return numbers_in(dict(enumerate(value)), path)
    is_a_code = path.endswith((".status", ".kind", ".means", ".reason", ".fell_first", ".code"))
    return {path: value} if is_a_code or not isinstance(value, str) else {}


def anonymising_changes_no_number(seed, make=random_tilt):
    tilt, rng = make(seed), np.random.default_rng(seed)
    study = tilt.study()
    labels = [*rng.choice(NOTES, rng.integers(4)), *(f"{e.label} with Ada" for e in study.events)]
    events = [Event(rng.uniform(UP_S - 40, tilt.duration_s), str(label)) for label in labels]
    *earlier, last = with_split(study.segments[:2], UP_S + 0.8 * tilt.upright_s)
    renamed = Segment(last.kind, last.start_s, last.end_s, str(rng.choice(NOTES)))
    study = replace(
        study,
        events=tuple(sorted((*events, Event(100, "RR 118/70 Ada")))),
        segments=arranged((*earlier, renamed, *study.segments[2:]), tilt.duration_s),
        details=Details(name="Ada Okafor", age_years=tilt.age),
    )
    if seed % 3 == 0:
        study = tilts.with_pulses_removed(study, UP_S + rng.uniform(-10, tilt.upright_s), 1e4)
    named, hidden = sketch(study), sketch(anonymised(study))
    document = result_dict(hidden)
    assert numbers_in(document) == numbers_in(result_dict(named)), seed
    assert not any(name in str(document) for name in ("Ada", "Okafor", "Lind", "Lee", "Weiß"))
    return [found for found in named.findings if found.applies]


LAWS = (
    a_negative_needs_evidence,
    worse_never_looks_better,
    a_drug_ends_the_passive_phase,
    anonymising_changes_no_number,
)

if __name__ == "__main__":
    for law in LAWS:
        broken = 0
        for seed in range(int(sys.argv[1])):
            try:
                law(seed)
            except AssertionError as error:
                broken += 1
                print(str(error)[:400])
        print(f"{law.__name__}: broken by {broken} of {sys.argv[1]} tilts")
