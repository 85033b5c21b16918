"""What blood pressure is asked while the patient is upright, and what is said of the answers."""

import math
from functools import partial

from spenra.concepts.manoeuvres import Examination, Headline, Reading, Section
from spenra.concepts.readings import (
    MINUTES,
    duration,
    marked_after_drug,
    moment,
    ranged,
)
from spenra.pressure.criteria import (
    CLASSICAL,
    DELAYED,
    DELAYED_RECOVERY,
    DROP,
    INITIAL,
    SUPINE_HYPERTENSION,
)
from spenra.pressure.drop import fell_first
from spenra.pressure.measures import format_pressure
from spenra.pressure.signal import Pressure
from spenra.pressure.upright import examine_at_any_time, examine_upright
from spenra.support.timecode import format_time
from spenra.values.measures import NO_VALUE, Values

_FIRST_TO_FALL = {"pressure": "pressure", "rate": "heart rate", "together": "both together"}


def _pair(pattern: str, values: Values) -> str:
    """The pressure whose two keys are the pattern with `sbp` and `dbp` put in."""
    return format_pressure(values[pattern.format("sbp")], values[pattern.format("dbp")])


def _minute_cell(minute: int, values: Values) -> str:
    return marked_after_drug(_pair(f"{{}}_at_{minute}_min_mmhg", values), values, minute)


def _lowest_cell(prefix: str, values: Values) -> str:
    at_s = values[f"{prefix}lowest_at_s"]
    if math.isnan(at_s):
        return NO_VALUE
    return f"{_pair(prefix + 'lowest_{}_mmhg', values)} at {_when_lowest(prefix, values)}"


def _when_lowest(prefix: str, values: Values) -> str:
    when = format_time(values[f"{prefix}lowest_at_s"])
    return f"{when}, after lying down" if values[f"{prefix}lowest_is_lying"] == 1 else when


def _first_to_fall(values: Values) -> str:
    first = fell_first(values["drop_rate_lead_s"])
    return _FIRST_TO_FALL[first] if first else NO_VALUE


def _upright_headline(values: Values) -> Headline:
    supine, lowest = _pair("supine_{}_mmhg", values), _pair("lowest_{}_mmhg", values)
    if math.isnan(values["lowest_at_s"]):
        return Headline(title="Blood pressure supine (mmHg)", value=supine, severity=-math.inf)
    when = _when_lowest("", values)
    sentence = f"The lowest blood pressure was {lowest} mmHg, at {when}."
    if math.isfinite(values["supine_sbp_mmhg"]):
        sentence = (
            f"The blood pressure was {supine} mmHg supine, and {lowest} mmHg at its lowest, at "
            f"{when}."
        )
    after_drug = ""
    fall, level = values["fall_after_drug_mmhg"], values["after_drug_lowest_sbp_mmhg"]
    if fall >= 1 and level == values["lowest_sbp_mmhg"] == values["lowest_dbp_mmhg"]:
        after_drug = f"After the drug, the pressure fell to {level:.0f} mmHg, with no pulse."
    elif fall >= 1:
        after_drug = (
            f"After the drug, the systolic pressure fell to {level:.0f} mmHg, which is "
            f"{fall:.0f} under supine."
        )
    return Headline(
        title="Pressure, supine → lowest (mmHg)",
        value=f"{supine} → {lowest}",
        sentence=sentence,
        after_drug=after_drug,
        at_s=values["lowest_at_s"],
        severity=-values["lowest_sbp_mmhg"],
    )


def _any_time_headline(values: Values) -> Headline:
    if math.isnan(values["drop_start_s"]):
        mean = _pair("{}_mmhg", values)
        return Headline(
            title="Mean blood pressure (mmHg)",
            value=mean,
            sentence="" if mean == NO_VALUE else f"The mean blood pressure was {mean} mmHg.",
        )
    return Headline(
        title="Pressure, before → in the drop (mmHg)",
        value=f"{values['drop_level_before_mmhg']:.0f} → {_pair('drop_lowest_{}_mmhg', values)}",
        at_s=values["drop_lowest_at_s"],
    )


_SUPINE = Reading(
    key="supine_sbp_mmhg",
    name="Supine",
    unit="mmHg",
    meaning="The mean over up to five minutes of the supine segment before.",
    show=partial(_pair, "supine_{}_mmhg"),
)
_BY_MINUTE = {
    f"{minute} min": Reading(
        key=f"sbp_at_{minute}_min_mmhg",
        name=f"At {minute} min",
        unit="mmHg",
        meaning=f"The mean over the 30 s up to minute {minute} upright, or a cuff reading then.",
        show=partial(_minute_cell, minute),
    )
    for minute in MINUTES
}
_LOWEST = Reading(
    key="lowest_sbp_mmhg",
    name="Lowest",
    unit="mmHg",
    meaning="The lowest 5 s mean, cuff reading or floor of a pause, from the way up until "
    "lying down, and for 30 s more after a rapid drop.",
    show=partial(_lowest_cell, ""),
)
_HYPOTENSION = Section(
    "Blood pressure",
    (
        _SUPINE,
        *_BY_MINUTE.values(),
        _LOWEST,
        Reading(
            key="fall_after_drug_mmhg",
            name="Systolic fall after the drug",
            unit="mmHg",
            meaning="From supine to the lowest value after the drug. It meets no criterion.",
            optional=True,
        ),
        CLASSICAL,
        DELAYED,
        INITIAL,
        DELAYED_RECOVERY,
        moment("fall_begins_s", name="The sustained fall begins at"),
        Reading(
            key="rate_for_pressure_bpm_mmhg",
            name="ΔHR/ΔSBP",
            unit="bpm/mmHg",
            decimals=2,
            meaning="The rise in heart rate over the fall in systolic pressure, at 3 minutes. It "
            "is given in classical orthostatic hypotension.",
            optional=True,
        ),
    ),
)
_IN_THE_DROP = "from the start of the drop until 45 s after its lowest point"
_DROP = Section(
    "Rapid blood pressure drop",
    (
        DROP,
        moment("drop_start_s", name="It begins at"),
        duration("drop_since_tilt_s", name="Time since going upright"),
        duration("drop_since_drug_s", name="Time since the last drug"),
        Reading(
            key="drop_lowest_sbp_mmhg",
            name="Lowest pressure in the drop",
            unit="mmHg",
            meaning=f"The lowest 5 s mean or floor of a pause, {_IN_THE_DROP}.",
            show=partial(_lowest_cell, "drop_"),
            optional=True,
        ),
        ranged(
            "drop_lowest_hr_at_least_bpm",
            "drop_lowest_hr_bpm",
            name="Lowest rate in the drop",
            unit="bpm",
            meaning=f"The slowest rate over five beats, {_IN_THE_DROP}.",
            optional=True,
        ),
        ranged(
            "drop_under_40_bpm_s",
            "drop_under_40_bpm_at_most_s",
            name="Under 40 bpm in the drop",
            unit="s",
            meaning=f"The time in intervals longer than 1.5 s, {_IN_THE_DROP}.",
            optional=True,
        ),
        Reading(key="drop_rate_lead_s", name="First to fall", show=_first_to_fall, optional=True),
    ),
)

WHILE_UPRIGHT = Examination(
    key="pressure",
    topic="Blood pressure",
    signal=Pressure.key,
    sections=(_HYPOTENSION, _DROP),
    examine=examine_upright,
    headline=_upright_headline,
    if_none_met="No criterion of orthostatic hypotension met",
    if_no_signal="No blood pressure was read, so neither orthostatic hypotension nor a rapid "
    "drop was assessed.",
    lab_limits=(SUPINE_HYPERTENSION,),
)
AT_ANY_TIME = Examination(
    key="pressure",
    topic="Blood pressure",
    signal=Pressure.key,
    sections=(_DROP,),
    examine=examine_at_any_time,
    headline=_any_time_headline,
)
