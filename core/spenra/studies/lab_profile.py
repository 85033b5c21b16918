"""What a lab keeps for all its tests: its site, clinician, logo and protocols."""

import base64
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from spenra.errors import LabFileError
from spenra.studies.lab_notes import lab_folder
from spenra.support.writing import write_files
from spenra.tilt.protocols import PROTOCOLS, Protocol, plain_name
from spenra.values.recording import Details

_PNG = b"\x89PNG"


@dataclass(frozen=True)
class Profile:
    site: str = ""
    clinician: str = ""
    logo_png: bytes = b""
    protocols: tuple[Protocol, ...] = ()


def _path() -> Path:
    return lab_folder() / "profile.json"


def lab_profile() -> Profile:
    try:
        stored = json.loads(_path().read_bytes())
        logo = base64.b64decode(stored["logo_png"])
        if logo and not logo.startswith(_PNG):
            raise ValueError
        protocols = tuple(
            Protocol(
                str(own["name"]),
                str(own["heading"]),
                tuple((kind, float(minutes), str(label)) for kind, minutes, label in own["phases"]),
                float(own["supine_s"]),
            )
            for own in stored["protocols"]
        )
        return Profile(str(stored["site"]), str(stored["clinician"]), logo, protocols)
    except (FileNotFoundError, NotADirectoryError):
        return Profile()
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise LabFileError(
            f"The lab's profile, {_path()}, cannot be read. Mend or delete it."
        ) from error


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


def with_lab_details(details: Details) -> Details:
    """The lab's site and clinician, where the recording names none."""
    profile = lab_profile()
    return replace(
        details, site=details.site or profile.site, clinician=details.clinician or profile.clinician
    )
