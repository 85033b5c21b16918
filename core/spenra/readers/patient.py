"""Patient details as file headers give them."""

from datetime import date

from spenra.support.dates import age_on
from spenra.values.recording import Details


def details_of(name: str, code: str, sex: str, born: date | None, tested: date | None) -> Details:
    age = age_on(born, tested) if born and tested and born <= tested else None
    return Details(name, code, born.isoformat() if born else "", age, sex)
