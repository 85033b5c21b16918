"""Fetches a pinned file from pip's package index, without running anything that is in it."""

import hashlib
import html
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import urlopen

from environments import WORK


def fetched(project: str, file_name: str, sha256: str) -> Path:
    """It is kept for the next build."""
    path = WORK / "downloads" / file_name
    if not (path.is_file() and _checksum(path.read_bytes()) == sha256):
        content = _downloaded(project, file_name)
        if _checksum(content) != sha256:
            sys.exit(f"{file_name} does not have the checksum that was pinned.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return path


def member(archive: Path, ending: str) -> bytes:
    """The one file in a zip archive or a wheel whose path ends so."""
    with zipfile.ZipFile(archive) as opened:
        (name,) = (name for name in opened.namelist() if name.endswith(ending))
        return opened.read(name)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _downloaded(project: str, file_name: str) -> bytes:
    """`pip download` would run the setup script of a source package."""
    page = f"{_index().rstrip('/')}/{project}/"
    try:
        with urlopen(page) as listing:
            links = re.findall(r'href="([^"#]+)', listing.read().decode())
        if not (own := [link for link in links if link.endswith(file_name)]):
            sys.exit(f"The package index does not have {file_name}.")
        with urlopen(urljoin(page, html.unescape(own[0]))) as file:
            return file.read()
    except OSError as error:
        sys.exit(f"{file_name} cannot be fetched: {error}")


def _index() -> str:
    """The one that pip is set to use, which it states in its help."""
    command = [sys.executable, "-m", "pip", "download", "--help"]
    told = subprocess.check_output(command, text=True, env=os.environ | {"COLUMNS": "1000"})
    return re.search(r"--index-url.*?\(default\s+(\S+)\)", told, re.DOTALL)[1]
