"""Every number by which beats are classed, and how the user's strictness moves them."""

from dataclasses import dataclass, replace

from spenra.values.intervals import Strictness

_FACTORS: dict[Strictness, float] = {"lenient": 1.5, "normal": 1.0, "strict": 2 / 3}
_ODDS_SHIFTS: dict[Strictness, float] = {"lenient": 2.0, "normal": 0.0, "strict": -2.0}


@dataclass(frozen=True)
class ArtefactRules:
    """A saved study records them. Jumps are in log units."""

    # As published.
    quartile_deviations: float = 5.2
    spread_beats: int = 91
    median_beats: int = 11
    c1: float = 0.13
    c2: float = 0.17
    # Coarse timing can make a threshold zero, and frequent ectopy can make it huge.
    least_ectopic_jump: float = 0.15
    sure_ectopic_jump: float = 0.6
    least_jump: float = 0.18
    sure_jump: float = 0.45
    # Sinus arrhythmia speeds up by degrees, and an early beat with this share of its rebound.
    abrupt_onset_share: float = 0.35
    # An odd QRS needs only this much disturbance of the rhythm, which noise on a sinus beat lacks.
    odd_beat_offset: float = 0.06
    odd_beat_jump: float = 0.08
    # An excursion stays this share of the limit from the median, and one jump makes most of it.
    excursion_share: float = 0.75
    single_jump_share: float = 0.6
    longest_excursion_beats: int = 5
    # Missed beats leave whole multiples of the interval, and a true slowing does not.
    whole_beats_tolerance: float = 0.2
    slowing_tolerance: float = 0.06
    shortest_slowing_beats: int = 3
    # An extra beat leaves a part of at most half an interval; more is allowed if it is flagged.
    extra_beat_share: float = 0.52
    flagged_extra_beat_share: float = 0.6
    # Shortness that is real next to a slow stretch: this share of the rate at large, in a run.
    resumed_share: float = 0.85
    # A lone beat is ectopic by timing alone if it is this early, and as many usual steps.
    plainly_early: float = 0.18
    plainly_early_steps: float = 3.0
    # Likewise for every other beat, and for the start and end of a run.
    alternation: float = 0.06
    alternation_steps: float = 6.0
    run_jump: float = 0.15
    run_steps: float = 8.0
    # The network's log odds. In doubt, they gain with the log of the step over a harmless one.
    least_odds: float = 0.0
    harmless_steps: float = 6.0
    harm_weight: float = 3.0
    # An ECG shows that no beat was missed, so a lone interval may be longer by this much.
    longest_sinus_jump: float = 0.3
    # No heart beats at 300 a minute.
    shortest_interval_s: float = 0.2


RULES = ArtefactRules()


def rules_for(strictness: Strictness) -> ArtefactRules:
    factor, shift = _FACTORS[strictness], _ODDS_SHIFTS[strictness]
    return replace(
        RULES,
        quartile_deviations=RULES.quartile_deviations * factor,
        least_ectopic_jump=RULES.least_ectopic_jump * factor,
        least_jump=RULES.least_jump * factor,
        plainly_early=RULES.plainly_early * factor,
        alternation=RULES.alternation * factor,
        least_odds=RULES.least_odds + shift,
    )
