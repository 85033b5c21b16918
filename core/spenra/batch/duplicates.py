"""Keeps a cohort from counting a patient twice, as a recording and as the study made from it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from spenra.errors import InputError
from spenra.readers import limits
from spenra.studies.importing import checksum
from spenra.studies.study import Study
from spenra.support.progress import Progress


def superseded_recordings(
    paths: list[Path], studies: dict[Path, Study], progress: Progress
) -> dict[Path, Path]:
    """Each recording from which one of the studies was made, and that study.

    They are matched by content, since a device may write each patient under the same name.
    """
    made_from = {file.sha256: path for path, s in studies.items() for file in s.source.files}
    found = {}
    for path in paths if made_from else ():
        with suppress(OSError, InputError):  # its own job will say what is wrong with it
            limits.check_size(path.stat().st_size)
            if path not in studies and (study := made_from.get(checksum(path, progress))):
                found[path] = study
    return found


def tell_of_twin_studies(studies: dict[Path, Study], tell: Callable[[str], None]) -> None:
    """Two studies of one recording may be two tests in it, so both are kept."""
    firsts: dict[str, Path] = {}
    for path, study in studies.items():
        if study.source.files:
            first = firsts.setdefault(study.source.files[0].sha256, path)
            if first != path:
                tell(
                    f"{first.name} and {path.name} are studies of one recording. Both are counted."
                )
