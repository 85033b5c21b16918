"""What a lab keeps for all its tests: its site, clinician, logo, protocols and lists."""

import base64
import json
import zlib
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from spenra import catalogue
from spenra.concepts.norms import check_own_limits, own_limits
from spenra.errors import LabFileError
from spenra.studies.lab_folder import lab_file, lab_folder
from spenra.studies.study import Study
from spenra.support.writing import write_files
from spenra.tilt.protocols import PROTOCOLS, Protocol, plain_name
from spenra.values.conclusion import RESPONSE_TYPES

_PNG = b"\x89PNG\r\n\x1a\n"


@dataclass(frozen=True)
class Profile:
    site: str = ""
    clinician: str = ""
    logo_png: bytes = b""
    protocols: tuple[Protocol, ...] = ()
    limits: dict[str, float] = field(default_factory=dict)  # those that differ from the usual
    response_types: tuple[str, ...] = RESPONSE_TYPES


def _path() -> Path:
    return lab_folder() / "profile.json"


def lab_profile() -> Profile:
    try:
        if not (content := lab_file(_path().name)):
            return Profile()
        stored = json.loads(content)
        logo = base64.b64decode(stored["logo_png"])
        if logo and not _is_whole_png(logo):
            raise LabFileError(
                f"The logo in the lab's profile, {_path()}, is damaged. Delete the profile, or "
                "empty its logo_png, and choose the logo again."
            )
        protocols = tuple(
            Protocol(
                str(own["name"]),
                str(own["heading"]),
                tuple((kind, float(minutes), str(label)) for kind, minutes, label in own["phases"]),
                float(own["supine_s"]),
            )
            for own in stored["protocols"]
        )
        return Profile(
            site=str(stored["site"]),
            clinician=str(stored["clinician"]),
            logo_png=logo,
            protocols=protocols,
            limits=_checked_limits(dict(stored.get("limits", {}))),
            response_types=_checked_types(stored.get("response_types", RESPONSE_TYPES)),
        )
    except LabFileError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise LabFileError(
            f"The lab's profile, {_path()}, cannot be read. Repair or delete it."
        ) from error


@lru_cache(maxsize=1)
def _is_whole_png(content: bytes) -> bool:
    """Whether every chunk is there with its checksum, up to the closing one."""
    at = len(_PNG)
    while content.startswith(_PNG) and at + 12 <= len(content):
        end = at + 8 + int.from_bytes(content[at : at + 4])
        if zlib.crc32(content[at + 4 : end]).to_bytes(4) != content[end : end + 4]:
            return False
        if content[at + 4 : at + 8] == b"IEND":
            return True
        at = end + 4
    return False


def _checked_limits(stored: dict[str, float]) -> dict[str, float]:
    """The limits that this release knows. One outside its range is damage."""
    limits = {}
    for key, declared in catalogue.lab_limits().items():
        if key in stored:
            limits[key] = float(stored[key])
            if not declared.lowest <= limits[key] <= declared.highest:
                raise ValueError(key)
    by_age = [own for own in own_limits(stored) if own.norm_key in catalogue.norms()]
    check_own_limits(by_age, catalogue.norms())
    return limits | {own.key: own.lowest_normal for own in by_age}


def _checked_types(stored: object) -> tuple[str, ...]:
    if not isinstance(stored, list | tuple):
        raise TypeError("response_types")
    return tuple(map(str, stored))


def present_response_types() -> tuple[str, ...]:
    """The lab's list. A damaged profile must not keep a clinician from concluding."""
    try:
        return lab_profile().response_types
    except LabFileError:
        return RESPONSE_TYPES


def save_profile(profile: Profile) -> None:
    stored = asdict(profile) | {"logo_png": base64.b64encode(profile.logo_png).decode()}
    write_files({_path(): json.dumps(stored, indent=1, ensure_ascii=False).encode()}, ())


def all_protocols() -> tuple[Protocol, ...]:
    """The lab's own come first."""
    return (*lab_profile().protocols, *PROTOCOLS)


def keep_protocol(new: Protocol) -> None:
    """It takes the place of one with the same name."""
    profile = lab_profile()
    others = (own for own in profile.protocols if plain_name(own.name) != plain_name(new.name))
    save_profile(replace(profile, protocols=(new, *others)))


def with_lab_profile(study: Study) -> Study:
    """Give a new study the lab's limits, and its site and clinician where it names none."""
    profile, given = lab_profile(), study.details
    details = replace(
        given, site=given.site or profile.site, clinician=given.clinician or profile.clinician
    )
    return replace(study, details=details, lab_limits=profile.limits)


def present_limits(study: Study) -> dict[str, float]:
    """The lab's limits. A damaged profile must not lock a saved study, which then keeps its own."""
    try:
        return lab_profile().limits
    except LabFileError:
        return study.lab_limits
