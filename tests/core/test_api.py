import doctest
import inspect
import re
from pathlib import Path

import pytest

import spenra
from tests.public_surface import surface

FIXTURES = Path(__file__).parents[1] / "fixtures"
FUNCTIONS = [name for name in spenra.__all__ if inspect.isfunction(getattr(spenra, name))]


def test_every_released_name_argument_flag_key_file_and_column_is_still_there(tmp_path):
    lists = [path.read_text(encoding="utf-8") for path in FIXTURES.glob("released-*.txt")]
    released = {line for text in lists for line in text.splitlines()}
    assert len(released) > 500
    assert sorted(released - surface(tmp_path)) == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_each_parameter_and_its_example_runs(
    name, tmp_path, monkeypatch
):
    function = getattr(spenra, name)
    parameters, _ = inspect.getdoc(function).split("Parameters\n")[1].split("Returns\n")
    documented = ", ".join(re.findall(r"(?m)^\w.*", parameters)).split(", ")
    assert sorted(documented) == sorted(inspect.signature(function).parameters)
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(function, globs={})
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 1) == (0, True)
