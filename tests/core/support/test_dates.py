from datetime import date

import pytest

from spenra.support.dates import date_readings

MARCH, APRIL = date(2011, 3, 4), date(2011, 4, 3)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("2011-03-04", [MARCH]),
        ("2011/3/4", [MARCH]),
        ("20110304", [MARCH]),
        ("2011-03-04 09:30", [MARCH]),
        ("4 March 2011", [MARCH]),
        ("March 4th, 2011", [MARCH]),
        ("04-MAR-2011", [MARCH]),
        ("4mar11", [MARCH]),
        ("4. März 2011", [MARCH]),
        ("4 de marzo de 2011", [MARCH]),
        ("04.03.2011", [MARCH]),
        ("04/03/2011", [MARCH, APRIL]),
        ("4-3-11", [MARCH, APRIL]),
        ("04032011", [MARCH, APRIL]),
        ("13/03/2011", [date(2011, 3, 13)]),
        ("03/13/2011", [date(2011, 3, 13)]),
        ("3/3/61", [date(1961, 3, 3)]),
        ("3/3/24", [date(1924, 3, 3), date(2024, 3, 3)]),
        ("14 juillet 2011", [date(2011, 7, 14)]),
        ("31/02/2011", []),
        ("2031-01-01", []),
        ("March 2011", []),
        ("soon", []),
        ("", []),
    ],
)
def test_a_typed_date_has_these_readings(text, readings):
    assert date_readings(text, date(2026, 6, 1)) == readings
