"""Where the application finds what it ships, and where it keeps what it remembers."""

from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

_MOST_RECENT = 8


def shipped(relative: str) -> Path:
    """A file under `assets/` or `docs/`, which lie inside the package once it is installed."""
    package = Path(__file__).parent
    return package / relative if (package / relative).exists() else package.parent / relative


def private_folder(name: str) -> Path:
    folder = platformdirs.user_state_path("spenra", appauthor=False) / name
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def preferences() -> QSettings:
    path = platformdirs.user_config_path("spenra", appauthor=False) / "spenra.ini"
    return QSettings(str(path), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    stored = preferences().value("recent") or []
    return [Path(name) for name in (stored if isinstance(stored, list) else [str(stored)])]


def recent_titles() -> dict[Path, str]:
    """Whose test each recent file is, and of when. It is empty where the file does not say."""
    stored = preferences().value("recent_titles")
    titles = stored if isinstance(stored, dict) else {}
    return {path: str(titles.get(str(path), "")) for path in recent_files()}


def remember_file(path: Path, title: str = "") -> None:
    newest = {path.absolute(): title}
    kept = list((newest | recent_titles() | newest).items())[:_MOST_RECENT]
    preferences().setValue("recent", [str(own) for own, _ in kept])
    preferences().setValue("recent_titles", {str(own): text for own, text in kept})


def forget_recent_files() -> None:
    for key in ("recent", "recent_titles"):
        preferences().remove(key)
