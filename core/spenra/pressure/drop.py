"""Decides which spells of low pressure are a rapid blood pressure drop, as in a faint."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from spenra.beats.heart import Heart
from spenra.concepts.manoeuvres import Episode
from spenra.pressure.course import course_of
from spenra.pressure.criteria import DROP_BY_MMHG, SUSTAINED_S
from spenra.pressure.low_spells import LowSpell, low_spells, way_down_from
from spenra.support.arrays import Floats
from spenra.values.pulses import Pulses
from spenra.values.spans import Span

AROUND_S = 45.0  # after the lowest point, while the heart may still be slowing

_FIRST_DIP_S = 45.0  # after the way up; healthy people dip, and recover, within it
_STOOD_ON_S = 15.0  # after a spell, for it not to have ended the tilt
_ABRUPT_S, _ABRUPT_SHARE = 6, 0.7  # of the fall; only a moved hand or cuff is so quick
_SLOWING = 0.8  # of the rate before; then even an abrupt fall is the heart's
_STEADY_RATE = 0.9  # of the rate before
_RECOVERY_S = 120
_GOES_ON_S = 300.0  # nobody is kept upright so long after a faint
_HALF_WINDOW_S = 5.0  # of the rate that is compared
_RATE_BEFORE_S = 180
_RATE_FALL_BPM = 10.0


@dataclass(kw_only=True)
class DropSearch:
    """What the spells of an episode turned out to be."""

    drops: list[LowSpell] = field(default_factory=list)
    steps: list[LowSpell] = field(default_factory=list)  # abrupt, and low until the episode ends
    sustained: list[LowSpell] = field(default_factory=list)  # which are orthostatic hypotension
    heart_was_unseen: bool = False  # during a spell that was dismissed for its steady heart


def search_for_drops(
    pulses: Pulses, heart: Heart, episode: Episode, held: Sequence[Span] = ()
) -> DropSearch:
    """Sort the spells of an episode. `held` is where a fall from supine held for 3 minutes."""
    steady = course_of(pulses).steady_systolic
    watched_until_s = min(episode.watched_s[1], max(len(steady), episode.end_s))
    search = DropSearch()
    for spell in low_spells(pulses):
        if not _lies_in(spell, episode):
            continue
        if _is_sustained(spell, episode, held, heart):
            search.sustained.append(spell)
            search.drops += _faint_after_standing_low(spell, steady, heart, episode)
        elif _passed(spell, steady, heart, watched_until_s) or _is_first_dip(spell, episode, heart):
            pass
        elif not _is_a_step(spell, steady, heart):
            search.drops.append(spell)
            continue
        elif spell.low_until_s + _STOOD_ON_S > episode.end_s:
            search.steps.append(spell)
        until_s = min(max(spell.low_until_s, spell.lowest_at_s + _RECOVERY_S), episode.end_s)
        search.heart_was_unseen |= any(
            gap.start_s < until_s - 1 and gap.end_s > spell.start_s - AROUND_S
            for gap in heart.without_a_rate
        )
    return search


def _lies_in(spell: LowSpell, episode: Episode) -> bool:
    def watches(start_s: float, end_s: float) -> bool:
        return spell.lowest_at_s >= start_s and spell.start_s < end_s

    elsewhere = any(watches(span.start_s, span.end_s) for span in episode.left_out)
    # A fall that begins and ends within a reflex test is reported by that test.
    elsewhere |= any(
        span.start_s < spell.low_from_s and spell.low_until_s < span.end_s
        for span in episode.provoking
    )
    return watches(*episode.watched_s) and not elsewhere


def _is_sustained(spell: LowSpell, episode: Episode, held: Sequence[Span], heart: Heart) -> bool:
    """Whether the patient stood it for 3 minutes, before any drug, with no slowing of the heart."""
    stood_until_s = spell.low_from_s + SUSTAINED_S
    if stood_until_s > min(spell.low_until_s, episode.end_s, episode.drug_s):
        return False
    is_hypotension = any(s.start_s < stood_until_s and s.end_s > spell.low_from_s for s in held)
    return is_hypotension and slows_at_s(heart, spell, stood_until_s - _HALF_WINDOW_S) == math.inf


def _faint_after_standing_low(
    spell: LowSpell, steady: Floats, heart: Heart, episode: Episode
) -> list[LowSpell]:
    """The drop that ends a sustained fall, where the heart slows or the pressure plunges again."""
    settled_s = spell.low_from_s + SUSTAINED_S
    end_s = int(min(spell.low_until_s, episode.watched_s[1]))
    if np.isnan(steady[settled_s:end_s]).all():
        return []
    level_mmhg = float(np.nanmedian(steady[spell.low_from_s : settled_s]))
    upright_until_s = min(end_s, episode.end_s - _HALF_WINDOW_S)
    slows_s = slows_at_s(heart, replace(spell, start_s=settled_s), upright_until_s)
    lowest_at_s = settled_s + int(np.nanargmin(steady[settled_s:end_s]))
    if level_mmhg - steady[lowest_at_s] >= DROP_BY_MMHG:
        start_s = way_down_from(steady, level_mmhg, lowest_at_s, lowest_at_s)
    elif math.isfinite(slows_s):
        start_s = int(slows_s - _HALF_WINDOW_S)
        lowest_at_s = start_s + int(np.nan_to_num(steady[start_s:end_s], nan=np.inf).argmin())
    else:
        return []
    if np.isnan(steady[lowest_at_s]):
        return []
    return [replace(spell, start_s=start_s, low_from_s=start_s, lowest_at_s=lowest_at_s)]


def _passed(spell: LowSpell, steady: Floats, heart: Heart, watched_until_s: float) -> bool:
    """Whether the pressure came back, the heart went on as before, and the test went on."""
    after = steady[spell.lowest_at_s : spell.lowest_at_s + _RECOVERY_S]
    came_back = bool((after > spell.level_mmhg - DROP_BY_MMHG / 2).any())
    slows_s = slows_at_s(heart, spell, spell.lowest_at_s + _RECOVERY_S, _STEADY_RATE)
    return came_back and slows_s == math.inf and watched_until_s - spell.lowest_at_s > _GOES_ON_S


def _is_first_dip(spell: LowSpell, episode: Episode, heart: Heart) -> bool:
    """Whether it is the dip on going upright, which did not end the tilt."""
    if episode.baseline_s is None and episode.start_s == 0:  # nobody was seen to go upright
        return False
    return (
        spell.lowest_at_s < episode.start_s + _FIRST_DIP_S
        and spell.low_until_s + _STOOD_ON_S <= episode.end_s
        and slows_at_s(heart, spell, spell.lowest_at_s + _HALF_WINDOW_S) == math.inf
    )


def _is_a_step(spell: LowSpell, steady: Floats, heart: Heart) -> bool:
    """Whether it came within a few beats while the heart went on, as when the hand is moved."""
    way_down = steady[max(0, spell.start_s - _ABRUPT_S) : spell.lowest_at_s + _ABRUPT_S + 1]
    quickest = np.fmax.reduce(way_down[:-_ABRUPT_S] - way_down[_ABRUPT_S:], initial=0.0)
    is_abrupt = quickest > _ABRUPT_SHARE * (spell.level_mmhg - steady[spell.lowest_at_s])
    return is_abrupt and slows_at_s(heart, spell, spell.lowest_at_s + _HALF_WINDOW_S) == math.inf


def slows_at_s(
    heart: Heart, spell: LowSpell, until_s: float, share: float = _SLOWING, *, surely: bool = False
) -> float:
    """When the heart first pauses, or falls under a share of its rate before the spell.

    It is infinite where it does neither. With `surely`, an unverified pause does not count.
    """
    before_bpm = heart.rate(spell.start_s - AROUND_S, spell.start_s)
    seconds, rates = _rates(heart, spell.start_s, until_s)
    counted = ("pause",) if surely else ("pause", "unverified")
    pauses = heart.intervals.pauses_touching(spell.start_s, until_s)
    moments_s = [pause.start_s for pause in pauses if pause.status in counted]
    moments_s += seconds[rates < share * before_bpm][:1].tolist()
    return min(moments_s, default=math.inf)


def _rates(heart: Heart, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    """Each second of a window, and the rate of the 10 s around it."""
    seconds = np.arange(max(0.0, from_s), to_s)
    return seconds, heart.rates(seconds - _HALF_WINDOW_S, seconds + _HALF_WINDOW_S)


def rate_lead_s(heart: Heart, spell: LowSpell) -> float:
    """How long before the pressure the rate left its peak; NaN where the rate was not seen."""
    seconds, rates = _rates(heart, spell.start_s - _RATE_BEFORE_S, spell.lowest_at_s + 1)
    if np.isnan(rates).all():
        return math.nan
    still_up = np.flatnonzero(rates >= np.nanmax(rates) - _RATE_FALL_BPM)
    return float(spell.start_s - seconds[still_up[-1]])


def fell_first(lead_s: float) -> str | None:
    """Name what fell first, from the rate's lead: "pressure", "rate" or "together"."""
    if math.isnan(lead_s):
        return None
    if abs(lead_s) <= _HALF_WINDOW_S:
        return "together"
    return "rate" if lead_s > 0 else "pressure"
