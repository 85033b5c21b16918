import pytest

import spenra
from spenra.errors import InputError
from spenra.tilt.postures import meaning_of, segments_from_events
from spenra.tilt.protocols import find_protocol
from spenra.tilt.segments import (
    Segment,
    arranged,
    measured_from,
    parse_segment,
    supine_before,
    with_added,
    with_edge_moved,
    with_split,
)
from spenra.values.recording import Event
from tests.making import rr_ms, write_lines

TEST = arranged(
    [
        Segment("supine", 0, 300),
        Segment("transition", 300, 310),
        Segment("tilt", 310, 600),
        Segment("supine", 600, 900),
    ],
    900,
)


def outline(segments):
    return [(s.label, s.start_s, s.end_s) for s in arranged(segments, 9000)]


@pytest.mark.parametrize(
    ("posture", "labels"),
    [
        (
            "tilt",
            [
                "Tilt up",
                "TILT",
                "Tilt 70°",
                "HUT start",
                "head-up tilt",
                "End slow tilt up",
                "TiltUp",
                "tilt_on",
                "Supine to tilt",
                "Tilt up, standard protocol",
                "Tilt up (2nd attempt)",
                "Tilt up 70° for 20 min",
                "Tilt up, pt feels ok, back pain",
            ],
        ),
        (
            "stand",
            ["Stand up", "Stand-up from supine", "0 -1 0 \tStand up", "standing", "Active stand"],
        ),
        (
            "supine",
            [
                "Tilt down",
                "Conclude slow tilt dow",
                "Back to supine",
                "End of tilt",
                "End head-up tilt",
                "Recovery",
                "Tilt 0°",
                "Stand to supine",
                "Syncope, tilt aborted",
                "Post-tilt supine",
                "Tilt down, no symptoms",
                "Tilt baseline",
                "Tilt recovery",
                "Pre-tilt",
                "Tilt down - not tolerated",
                "Tilt ended at 20 min",
                "Lying down, end of test",
                "End of stand",
                "Syncope during tilt, tilt down",
            ],
        ),
        (
            None,
            [
                "Failed attempt to tilt rapidly",
                "Nitroglycerin",
                "ECG signal is back",
                "Nausea during tilt",
                "Baseline wander",
                "Standard BP",
                "BP before tilt",
                "Tilt 10 min",
                "End baseline",
                "Tilt test started",
                "Tilt BP 100/60",
                "Standing BP 110/70",
                "explained tilt procedure",
                "Patient on tilt table",
                "Table strap adjusted",
                "Tilt up - failed",
                "End of supine",
            ],
        ),
    ],
)
def test_free_text_names_a_posture_or_stays_a_marker(posture, labels):
    meanings = {label: meaning_of(Event(0, label)) for label in labels}
    assert meanings == dict.fromkeys(labels, posture or "marker")


def test_a_pair_of_events_brackets_the_movement():
    notes = (
        (100, "Failed attempt to tilt"),
        (300, "Initiate tilt up"),
        (310, "Initiate tilt up"),
        (400, "NTG"),
        (600, "Tilt down"),
    )
    assert segments_from_events([Event(*note) for note in notes], 900) == TEST


def test_a_first_supine_event_starts_the_first_segment():
    found = segments_from_events(
        [Event(60, "Supine"), Event(90, "Baseline"), Event(300, "Stand")], 900
    )
    assert outline(found) == [("Supine 1", 60, 300), ("Stand 1", 300, 900)]


@pytest.mark.parametrize(
    "rows",
    [["Phase,Start,End", "tilt up,3:00,6:00"], ["onset,duration,trial_type", "180,180,tilt"]],
)
def test_an_event_that_lasts_ends_its_posture(tmp_path, rows):
    write_lines(tmp_path / "a_events.csv", rows)
    segments = spenra.analyze(
        write_lines(tmp_path / "a.csv", rr_ms(600)), max_order=1
    ).study.segments
    assert outline(segments)[1] == ("Tilt 1", 180, 360)


def test_a_protocol_is_anchored_at_the_tilt_and_cut_at_the_end():
    assert outline(find_protocol("Italian").segments(420, 2000)) == [
        ("Supine 1", 120, 420),
        ("Tilt 1", 420, 1620),
        ("After nitroglycerin", 1620, 2000),
    ]


@pytest.mark.parametrize(
    "text",
    ["tilt:300:600", "tilt:5:00:10:00", "Tilt:300:10:00", "tilt:0:05:00:0:10:00", "tilt:5:00:600"],
)
def test_times_are_seconds_or_minutes(text):
    assert parse_segment(text, 900) == Segment("tilt", 300, 600)


@pytest.mark.parametrize(
    "text", ["tilt:600:300", "sit:0:10", "tilt:5", "tilt:a:b", "tilt:1000:2000", "tilt:0:5:30"]
)
def test_a_bad_or_ambiguous_segment_is_refused(text):
    with pytest.raises(InputError, match=text):
        parse_segment(text, 900)


def test_an_edge_carries_the_transition_and_its_neighbour():
    expected = [
        ("Supine 1", 0, 240),
        ("Transition 1", 240, 250),
        ("Tilt 1", 250, 600),
        ("Supine 2", 600, 900),
    ]
    assert outline(with_edge_moved(TEST, 2, "start", 250)) == expected
    assert outline(with_edge_moved(TEST, 0, "end", 240)) == expected
    assert outline(with_edge_moved(TEST, 2, "end", 5000))[2:] == [
        ("Tilt 1", 310, 899),
        ("Supine 2", 899, 900),
    ]


def test_adding_and_splitting_keep_labels_distinct():
    assert outline(with_added(TEST, Segment("other", 400, 450, "Cough")))[2:5] == [
        ("Tilt 1", 310, 400),
        ("Cough", 400, 450),
        ("Tilt 2", 450, 600),
    ]
    assert [label for label, *_ in outline(with_split((Segment("tilt", 0, 90, "NTG"),), 30))] == [
        "NTG",
        "NTG 2",
    ]


def test_only_the_start_of_a_posture_is_skipped():
    split = arranged(with_split(TEST, 400), 900)
    assert [measured_from(split, at, 30) for at in range(5)] == [30, 300, 340, 400, 630]
    assert measured_from((Segment("tilt", 0, 40),), 0, 30) == 10


def test_each_tilt_is_set_against_the_nearest_supine_before_it():
    kinds = "tilt", "supine", "tilt", "supine", "other", "stand"
    segments = tuple(Segment(kind, 100 * at, 100 * at + 100) for at, kind in enumerate(kinds))
    assert [supine_before(segments, at) for at in (0, 2, 5)] == [None, 1, 3]


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("darmon", [5, 5, 5]),
        ("italian", [5, 20, 15]),
        ("fast-italian", [5, 10, 10]),
        ("westminster", [10, 45]),
        ("active-stand", [5, 10]),
    ],
)
def test_the_protocols_have_their_published_lengths(name, minutes):
    assert [s.duration_s / 60 for s in find_protocol(name).segments(600, 7200)] == minutes


def test_a_second_note_long_after_the_first_marks_no_movement():
    events = [Event(300, "Tilt up"), Event(500, "Tilt up"), Event(900, "Tilt down")]
    assert [s.kind for s in segments_from_events(events, 1200)] == ["supine", "tilt", "supine"]
