"""Each law, over random tilts and over every criterion that the catalogue declares."""

import pytest

from spenra import catalogue
from tests import laws

TILTS = 60


def keys_tested_by(law, count=TILTS):
    return {found.criterion.key for seed in range(count) for found in law(seed)}


@pytest.mark.parametrize("law", [laws.a_negative_needs_evidence, laws.worse_never_looks_better])
def test_the_law_holds_and_every_criterion_was_met_in_some_tilt(law):
    """A new criterion that no random tilt meets fails here, until `random_tilt` can make one."""
    assert keys_tested_by(law) == set(catalogue.criteria())


def test_a_drug_ends_the_passive_phase_for_each_criterion_of_that_phase():
    passive = {key for key, criterion in catalogue.criteria().items() if criterion.passive_only}
    assert passive <= keys_tested_by(laws.a_drug_ends_the_passive_phase, 2 * TILTS)


def test_anonymising_changes_no_number_of_any_criterion():
    assert keys_tested_by(laws.anonymising_changes_no_number, 30) == set(catalogue.criteria())
