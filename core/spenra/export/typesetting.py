"""Sets a document with Typst. All text reaches a template as JSON, so none can act as markup."""

import json
import re
from dataclasses import asdict, dataclass
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import typst

from spenra.display.tables import Table
from spenra.studies.lab_profile import lab_profile
from spenra.studies.study import Study
from spenra.support.text import printable
from spenra.version import __version__

Paper = Literal["a4", "letter"]

WIDTH_MM = 180

_BEYOND_THE_FONT = re.compile("[\u0530-\u1dff\u2e80-\U0010ffff]")


@dataclass(frozen=True)
class Document:
    templates: tuple[str, ...]  # which follow one another
    data: dict[str, Any]

    def pdf(self) -> bytes:
        return bytes(self._compiled())

    def pictures(self, dpi: float) -> list[bytes]:
        """A PNG of each page."""
        pages = self._compiled(format="png", ppi=dpi)
        return pages if isinstance(pages, list) else [pages]

    def measured(self) -> Any:
        """The value of the template's `<measures>`, for a layout that depends on its text."""
        source, inputs = self._inputs()
        return json.loads(typst.query(source, "<measures>", field="value", one=True, **inputs))

    def _compiled(self, **how: Any) -> Any:
        source, inputs = self._inputs()
        return typst.compile(source, **inputs, **how)

    def _inputs(self) -> tuple[Any, dict[str, Any]]:
        text = json.dumps(_printable(self.data), ensure_ascii=False)
        parts = (files("spenra.export").joinpath(name) for name in ("style.typ", *self.templates))
        return b"\n".join(part.read_bytes() for part in parts), {
            "font_paths": [str(Path(mpl.get_data_path(), "fonts", "ttf"))],
            "ignore_system_fonts": not _BEYOND_THE_FONT.search(text),  # searching them is slow
            "sys_inputs": {"data": text},
        }


def letterhead(title: str, study: Study, paper: Paper) -> dict[str, Any]:
    """What `style.typ` needs. A logo would name the site, so an anonymous document has none."""
    return {
        "title": title,
        "paper": {"a4": "a4", "letter": "us-letter"}[paper],
        "version": __version__,
        "made": "" if study.anonymous else date.today().isoformat(),
        "simulated": study.source.simulated,
        "patient": " · ".join(filter(None, (study.details.name, study.details.patient_id)))[:70],
        "logo": None if study.anonymous else list(lab_profile().logo_png) or None,
    }


def table_data(table: Table) -> dict[str, Any] | None:
    return asdict(table) if table.rows else None


def _printable(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _printable(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_printable(item) for item in data]
    return printable(data) if isinstance(data, str) else data
