"""The criteria of blood pressure, their limits and their sources."""

from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import LabLimit

SYSTOLIC_FALL_MMHG, DIASTOLIC_FALL_MMHG = 20.0, 10.0
FALL_IN_HYPERTENSION_MMHG = 30.0
FLOOR_MMHG = 90.0  # a sustained fall to under this counts too
CLEARLY_ABOVE_FLOOR_MMHG, LEAST_FALL_TO_FLOOR_MMHG = 95.0, 10.0  # or mere sway would cross it
CLASSICAL_WITHIN_S, HOLDS_S = 180, 60
SUSTAINED_S = 180  # a fall that the patient stands for so long is no faint, however deep
INITIAL_SYSTOLIC_MMHG, INITIAL_DIASTOLIC_MMHG, INITIAL_WITHIN_S = 40.0, 20.0, 15
RECOVERY_DUE_S = 30  # after standing up
DROP_TO_MMHG, DROP_BY_MMHG = 80.0, 25.0

SUPINE_HYPERTENSION = LabLimit(
    key="supine_hypertension_mmhg",
    name="Supine hypertension from",
    unit="mmHg",
    usual=160.0,
    lowest=120.0,
    highest=200.0,
)

_CONSENSUS = "Consensus statement (Freeman et al. 2011)"

CLASSICAL = Criterion(
    key="classical_oh",
    name="classical orthostatic hypotension",
    short_name="classical orthostatic hypotension",
    unit="mmHg",
    limit=SYSTOLIC_FALL_MMHG,
    definition="A fall of 20 mmHg systolic or 10 mmHg diastolic that begins within 3 minutes "
    "upright and holds for a minute. The systolic limit is 30 mmHg in supine hypertension. A fall "
    "of 10 mmHg or more to under 90 mmHg systolic, from 95 or more, counts too. By cuff, a low "
    "reading counts unless the next one is normal.",
    source=f"{_CONSENSUS}, and for the fall to under 90 mmHg the ESC guidelines "
    "(Brignole et al. 2018).",
    caveat="Both were read at second hand. Supine hypertension is taken from 160 mmHg unless the "
    "lab sets its own limit, since sources give 140, 150 or 160. The hold of one minute and the "
    "margins above 90 mmHg are our own.",
    passive_only=True,
)
DELAYED = Criterion(
    key="delayed_oh",
    name="delayed orthostatic hypotension",
    short_name="delayed orthostatic hypotension",
    unit="mmHg",
    limit=SYSTOLIC_FALL_MMHG,
    definition="The same fall as in classical orthostatic hypotension, beginning after 3 minutes "
    "upright.",
    source=f"{_CONSENSUS}.",
    caveat="The source was read at second hand.",
    passive_only=True,
)
INITIAL = Criterion(
    key="initial_oh",
    name="initial orthostatic hypotension",
    short_name="initial orthostatic hypotension",
    unit="mmHg",
    limit=INITIAL_SYSTOLIC_MMHG,
    definition="On active standing, a fall of over 40 mmHg systolic or 20 mmHg diastolic within "
    "15 s.",
    source=f"{_CONSENSUS}.",
    caveat="The source was read at second hand.",
    passive_only=True,
)
DELAYED_RECOVERY = Criterion(
    key="delayed_recovery",
    name="delayed blood pressure recovery",
    short_name="delayed recovery",
    unit="mmHg",
    limit=SYSTOLIC_FALL_MMHG,
    definition="On active standing, a systolic pressure that is still 20 mmHg down at 30 s, and "
    "has recovered by 3 minutes.",
    source="Named by Thijs et al. 2021.",
    caveat="The numbers are recalled, and were not checked against the source.",
    passive_only=True,
)
DROP = Criterion(
    key="pressure_drop",
    urgency=1,
    name="rapid blood pressure drop",
    short_name="rapid pressure drop",
    unit="mmHg",
    limit=DROP_TO_MMHG,
    definition="A fall of systolic pressure by 25 mmHg or more within minutes, to under 80 mmHg or "
    "to about half of its level. A fall that the patient sustains upright for 3 minutes with no "
    "slowing of the heart is orthostatic hypotension instead. The criteria of orthostatic "
    "hypotension are judged on the time before a drop.",
    source="Spenra's own rule, for the fall that is seen in a faint.",
    caveat="It was shaped on 49 clinical tilts (Gilmore et al. 2021), and is no published "
    "criterion.",
    if_found="A rapid blood pressure drop was found",
    if_absent="No rapid blood pressure drop was seen",
)
