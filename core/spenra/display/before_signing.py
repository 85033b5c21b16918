"""What a report still lacks, for a clinician who is about to sign it."""

from spenra.studies.markings import markings_of
from spenra.studies.study import Study
from spenra.support.text import in_a_list


def before_signing(study: Study) -> str:
    """It is empty where nothing is missing or in doubt."""
    details, conclusion = study.details, study.conclusion
    entered = {
        "the patient's name or ID": details.name or details.patient_id or study.anonymous,
        "the date of the test": details.test_date or study.anonymous,
        "the clinician": details.clinician or study.anonymous,
        "a conclusion": conclusion.response_type or conclusion.text,
    }
    sentences = []
    if missing := [what for what, value in entered.items() if not value]:
        sentences.append(f"The report lacks {in_a_list(missing)}.")
    if any(segment.suggested for segment in study.segments):
        sentences.append("The postures are only suggested; check them against the test's notes.")
    if any(marking.suggested for marking in markings_of(study)):
        sentences.append(
            "The times of a manoeuvre are only estimated; check them under Manoeuvres."
        )
    if count := sum(p.status == "unverified" and not p.ruled for p in study.intervals.pauses):
        which = "One pause is" if count == 1 else f"{count} pauses are"
        sentences.append(f"{which} still unverified, under To review.")
    return " ".join(sentences)
