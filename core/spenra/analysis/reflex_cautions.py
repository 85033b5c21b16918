"""What the user should know about when the reflex tests were done."""

from collections.abc import Sequence

from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import reflex_tests_in
from spenra.support.text import in_a_list
from spenra.values.notices import Notice

_RESTED_S = 15.0  # after the time that one test disturbs, for the next one's baseline


def about_reflex_tests(assessments: Sequence[Assessment]) -> list[Notice]:
    """Where their times are a guess, and where a drug, a tilt or another test bears on them."""
    pairs = reflex_tests_in(assessments)
    tests = [each for _, each in pairs]
    upright = [each for each in assessments if each.manoeuvre.is_upright]
    hurried = [
        later
        for (test, earlier), later in zip(pairs, tests[1:], strict=False)
        if later.start_s < earlier.end_s + test.after_s + _RESTED_S
    ]
    while_upright = [
        t for t in tests if any(p.start_s < t.end_s and t.start_s < p.end_s for p in upright)
    ]
    return [
        *_notice(
            "suggested_manoeuvre",
            [each for each in tests if each.provisional],
            "the times are estimated from a note, so the findings are provisional.",
            "Check them under Manoeuvres, or give them with --manoeuvre.",
        ),
        *_notice(
            "manoeuvre_after_drug",
            [each for each in tests if each.drug_s < each.end_s],
            "a drug was given before, and the limits are for a patient without one.",
        ),
        *_notice(
            "manoeuvre_too_soon",
            hurried,
            "the heart had little time to settle after the manoeuvre before.",
        ),
        *_notice(
            "manoeuvre_while_upright",
            while_upright,
            "the extremes of rate and pressure in that upright period may be the manoeuvre's.",
        ),
    ]


def _notice(code: str, tests: Sequence[Assessment], text: str, advice: str = "") -> list[Notice]:
    if not tests:
        return []
    text = f"{in_a_list([each.label for each in tests])}: {text}"
    return [Notice(code=code, text=text, advice=advice, values={"at_s": tests[0].start_s})]
