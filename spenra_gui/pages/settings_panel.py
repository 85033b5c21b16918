"""The analysis settings, each applied as one step that can be undone."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QScrollArea, QSpinBox

from spenra.studies.study import RANGES
from spenra_gui.session import Session
from spenra_gui.widgets.basics import configured, label, widget_of

# fmt: off
_NUMBERS = (
    ("max_order", "Largest order", "", "The most past beats that a prediction may use."),
    ("order", "Order", "", "How many past beats are used. Best takes the lowest CV score."),
    ("half_block", "Block", " beats", "Beats left out on each side of the one being predicted."),
    ("window_s", "Window", " s", "The length of the moving mean of the entropy rate."),
    ("skip_s", "Settling", " s", "The start of each posture that the measures skip."),
    ("trend_window_s", "Trend window", " s", "The window of each trend. LF power needs 120 s."),
)
_SWITCHES = (
    ("detrend", "Detrend standard HRV", "Remove slow drift from the standard measures."),
    ("in_sample", "In-sample entropy", "Let each beat help to predict itself, as the paper does."),
    ("exact", "Exact on long records", "No approximation above 10,000 beats; it takes minutes."),
    ("segment_fits", "Fit each segment alone", "Adds a row to Compare from separate models."),
    ("multiscale", "Multiscale", "Fit the means of 1 to 5 beats as well."),
)
# fmt: on
_CHOICES = {
    "estimator": (
        "Lead with",
        {"adaptive": "Adaptive", "fixed": "Fixed (paper)"},
        "The estimator that the plots and the report show first. Both are always computed.",
    ),
    "spectrum": (
        "Spectrum",
        {"welch": "Welch", "lomb": "Lomb-Scargle", "ar": "Autoregressive"},
        "How the spectrum is estimated.",
    ),
}


class SettingsPanel(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        configured(self, frameShape=QScrollArea.Shape.NoFrame)
        self._session = session
        self.fields: dict[str, Any] = {}
        form = QFormLayout()
        form.setContentsMargins(2, 2, 6, 2)
        form.addRow(label("Settings", size=1))
        for name, (title, choices, tip) in _CHOICES.items():
            menu = self.fields[name] = configured(QComboBox(), toolTip=tip)
            for value, text in choices.items():
                menu.addItem(text, value)
            menu.activated.connect(partial(self._choose, name, title))
            form.addRow(title, menu)
        for name, title, unit, tip in _NUMBERS:
            box = self.fields[name] = configured(
                QSpinBox(suffix=unit), toolTip=tip, keyboardTracking=False
            )
            box.setRange(*RANGES[name])
            box.valueChanged.connect(partial(self._apply, name, title))
            form.addRow(title, box)
        self.fields["order"].setMinimum(0)
        self.fields["order"].setSpecialValueText("Best")
        for name, title, tip in _SWITCHES:
            if name == "segment_fits":
                form.addRow(label("Extensions, on request", size=1))
            switch = self.fields[name] = configured(QCheckBox(title), toolTip=tip)
            switch.toggled.connect(partial(self._apply, name, title))
            form.addRow(switch)
        self.remarks = label(muted=True, wrap=True)
        form.addRow(self.remarks)
        self.setWidget(widget_of(form))
        self.setFixedWidth(form.minimumSize().width() + 16)

    def refresh(self) -> None:
        settings, fit = self._session.study.settings, self._session.result.leading.fit
        for name, field in self.fields.items():
            field.blockSignals(True)
            if isinstance(field, QCheckBox):
                field.setChecked(getattr(settings, name))
            elif isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(getattr(settings, name)))
            elif field.value() != (value := round(getattr(settings, name) or 0)):
                field.setValue(value)
            field.blockSignals(False)
        approximation = [f"Long record: {fit.approximation}."] if fit and fit.approximation else []
        self.remarks.setText(" ".join((*approximation, *(fit.remarks if fit else ()))))

    def _choose(self, name: str, title: str, at: int) -> None:
        self._apply(name, title, self.fields[name].itemData(at))

    def _apply(self, name: str, title: str, value: object) -> None:
        self._session.edit_settings(
            f"change “{title}”", **{name: value or None if name == "order" else value}
        )
