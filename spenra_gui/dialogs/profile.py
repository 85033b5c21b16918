"""The form for what a lab keeps for all its tests."""

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from spenra import catalogue
from spenra.concepts.norms import own_limits
from spenra.studies.lab_profile import Profile
from spenra.values.conclusion import RESPONSE_TYPES
from spenra_gui.dialogs.form import FormDialog, file_to_open
from spenra_gui.widgets.basics import label, row
from spenra_gui.widgets.own_limits import OwnLimits

_LARGEST_LOGO = 720, 180  # pixels; a report sets it 11 mm high
_SHOWN_HEIGHT = 40


class ProfileDialog(FormDialog):
    def __init__(self, parent: QWidget, profile: Profile) -> None:
        super().__init__(parent, "Lab profile", "Save")
        self._logo_png, self._protocols = profile.logo_png, list(profile.protocols)
        self.site, self.clinician = (
            QLineEdit(text, maxLength=200) for text in (profile.site, profile.clinician)
        )
        self.logo, self.protocols = label(muted=True), QListWidget()
        self.protocols.addItems([protocol.title for protocol in profile.protocols])
        self.protocols.setFixedHeight(3 * self.fontMetrics().height())
        self.choose_logo, no_logo, self.remove = (
            QPushButton(text, autoDefault=False) for text in ("Choose…", "None", "Remove")
        )
        self.choose_logo.clicked.connect(self._choose_logo)
        no_logo.clicked.connect(lambda: self._show_logo(b""))
        self.remove.clicked.connect(self._remove_protocol)
        self.form.addRow("&Site", self.site)
        self.form.addRow("&Clinician", self.clinician)
        self.form.addRow("Logo", row((self.logo, 1), self.choose_logo, no_logo))
        self.form.addRow("Protocols", row((self.protocols, 1), self.remove))
        self.response_types = QPlainTextEdit(
            "\n".join(profile.response_types), tabChangesFocus=True
        )
        self.response_types.setFixedHeight(5 * self.fontMetrics().height())
        self.response_types.setPlaceholderText(
            "One on each line. Leave it empty for the usual list."
        )
        self.form.addRow("&Response types", self.response_types)
        self.limits = {}
        for key, limit in catalogue.lab_limits().items():
            box = self.limits[key] = QDoubleSpinBox(
                decimals=0, minimum=limit.lowest, maximum=limit.highest, suffix=f" {limit.unit}"
            )
            box.setValue(profile.limits.get(key, limit.usual))
            self.form.addRow(limit.name, box)
        self.own_limits = OwnLimits(own_limits(profile.limits))
        self.form.addRow("Limits of the reflexes", self.own_limits)
        told = (
            "The site and the clinician fill in the details of each recording that you open, and "
            "the logo heads each report. Add a protocol under Protocol, by giving it a name. Where "
            "no limit of yours holds for a patient, the published one is used, and named."
        )
        self.form.addRow(label(told, muted=True, wrap=True))
        self.setMinimumWidth(780)
        self._show_logo(profile.logo_png)

    def value(self) -> Profile:
        usual = {key: limit.usual for key, limit in catalogue.lab_limits().items()}
        lines = (line.strip() for line in self.response_types.toPlainText().splitlines())
        return Profile(
            response_types=tuple(dict.fromkeys(filter(None, lines))) or RESPONSE_TYPES,
            site=self.site.text().strip(),
            clinician=self.clinician.text().strip(),
            logo_png=self._logo_png,
            protocols=tuple(self._protocols),
            limits={
                key: box.value() for key, box in self.limits.items() if box.value() != usual[key]
            }
            | self.own_limits.value(),
        )

    def _choose_logo(self) -> None:
        if not (path := file_to_open(self, "Logo")):
            return
        image, buffer = QImage(str(path)), QBuffer()
        self.complain(f"{path.name} is no picture that Spenra can read." if image.isNull() else "")
        if not image.isNull():
            smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            image.scaled(*_LARGEST_LOGO, *smooth).save(buffer, "PNG")  # type: ignore[call-overload]
            self._show_logo(bytes(buffer.data().data()))

    def _show_logo(self, png: bytes) -> None:
        self._logo_png, picture = png, QPixmap()
        if png and picture.loadFromData(png):
            self.logo.setPixmap(
                picture.scaledToHeight(_SHOWN_HEIGHT, Qt.TransformationMode.SmoothTransformation)
            )
        else:
            self.logo.setText("None")

    def _remove_protocol(self) -> None:
        if (at := self.protocols.currentRow()) >= 0:
            self.protocols.takeItem(at)
            del self._protocols[at]
