"""Sends pictures of pages to a printer."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from spenra.errors import InputError

DPI = 300


def choose_printer(parent: QWidget, paper: str) -> QPrinter | None:
    printer, sizes = QPrinter(QPrinter.PrinterMode.HighResolution), QPageSize.PageSizeId
    printer.setPageSize(QPageSize(sizes.Letter if paper == "letter" else sizes.A4))
    printer.setFullPage(True)  # a report has margins of its own
    dialog = QPrintDialog(printer, parent)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return printer if accepted else None


def print_pages(printer: QPrinter, pictures: Sequence[bytes]) -> None:
    ranges = printer.pageRanges()
    wanted = [png for at, png in enumerate(pictures, 1) if ranges.isEmpty() or ranges.contains(at)]
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        wanted.reverse()
    painter = QPainter()
    if not painter.begin(printer):
        raise InputError("The printer did not take the report. Save it as a PDF, and print that.")
    try:
        sheet = printer.paperRect(QPrinter.Unit.DevicePixel)
        for at, png in enumerate(wanted):
            if at:
                printer.newPage()
            page = QImage.fromData(png).convertToFormat(QImage.Format.Format_RGB32)
            size = page.size().toSizeF().scaled(sheet.size(), Qt.AspectRatioMode.KeepAspectRatio)
            painter.drawImage(QRectF(0, 0, size.width(), size.height()), page)
    finally:
        painter.end()
