"""The lane over the traces, in which the postures are named and the notes stand."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from spenra.concepts.chart import Marker
from spenra.display.labels import (
    PlacedMarker,
    band_labels,
    first_words,
    markers_on,
    placed_markers,
    rows_used,
)
from spenra.display.palette import BAND_OPACITY
from spenra.support.timecode import format_time
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.icons import paint_kind
from spenra_gui.plots.time_plot import TimePlot
from spenra_gui.session import Session

MOST_ROWS = 4

_GRAB_PIXELS, _DRAG_PIXELS = 8, 3


@guarded
class EventLane(QWidget):
    """It takes its markers from the plots under it, and its scale from the first of them.

    An event is named by its place among the study's events.
    """

    moved = Signal(int, float)
    edit_asked = Signal(int)
    add_asked = Signal(float)

    def __init__(self, session: Session, plots: Sequence[TimePlot]) -> None:
        super().__init__()
        self._session, self._plots, self._scale = session, plots, plots[0]
        self._rows, self._name_rows = 1, 1  # of markers, and of the postures' names
        self._held: tuple[int, float, float] | None = None  # an event, and where it was pressed
        self._dragged_to_s: float | None = None
        self.setMouseTracking(True)
        self.setAccessibleName("Events")
        self.setFixedHeight(2 * self.line + 1)
        for plot in plots:
            plot.has_lane = True
        self._scale.viewport.changed.connect(self.update)
        self._scale.plot_resized.connect(self.update)

    @property
    def line(self) -> int:
        return self.fontMetrics().height()

    def fit_rows(self, most: int) -> None:
        """Take the rows that the whole recording needs, so that zooming does not move the plots.

        Where there is room for none, the one row of markers takes that of the postures' names.
        """
        whole = self._scale.viewport.whole
        needed = placed_markers(self._markers(), whole, self._scale.backdrop.characters, MOST_ROWS)
        self._rows = max(1, min(most, rows_used(needed)))
        self._name_rows = int(most > 0)
        self.setFixedHeight((self._name_rows + self._rows) * self.line + 1)
        self.update()

    def placed(self) -> list[PlacedMarker]:
        viewport = self._scale.viewport
        shown = viewport.left, viewport.right
        return placed_markers(self._markers(), shown, self._scale.backdrop.characters, self._rows)

    def position_of(self, time_s: float) -> QPointF:
        """On the first row of markers."""
        x = self._scale.position_of(time_s).x() + self._scale.x() - self.x()
        return QPointF(x, (self._name_rows + 0.5) * self.line)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (chart := self._scale.chart) is None:
            return
        viewport, metrics = self._scale.viewport, self.fontMetrics()
        left, right = (self.position_of(time_s).x() for time_s in (viewport.left, viewport.right))

        def pixel(time_s: float) -> float:
            share = (time_s - viewport.left) / viewport.width
            return left + (right - left) * min(max(share, 0.0), 1.0)

        with QPainter(self) as painter:
            painter.fillRect(QRectF(left, 0, right - left, self.height()), theme.colour("paper"))
            for segment in chart.segments:
                start, end = pixel(segment.start_s), pixel(segment.end_s)
                shade = theme.colour(segment.kind, BAND_OPACITY[segment.kind])
                painter.fillRect(QRectF(start, 0, end - start, self.height()), shade)
            painter.setPen(theme.colour("muted"))
            painter.drawText(QPointF(8, self._name_rows * self.line + metrics.ascent()), "Events")
            shown, characters = (viewport.left, viewport.right), self._scale.backdrop.characters
            for middle_s, text in band_labels(chart, shown, characters) if self._name_rows else ():
                x = pixel(middle_s) - metrics.horizontalAdvance(text) / 2
                painter.drawText(QPointF(x, metrics.ascent()), text)
            painter.setPen(theme.colour("ink"))
            for marker in self.placed():
                self._paint_marker(painter, marker, pixel(marker.time_s))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            near = [m for m in self._markers() if self._is_near(m.time_s, event.pos().x())]
            lines = [
                f"{html.escape(m.label)}, at {format_time(m.time_s)}" for m in sorted(near)[:10]
            ]
            lines.append(
                "<i>Drag an event to move it. Double-click to edit one, or to add one.</i>"
            )
            QToolTip.showText(event.globalPos(), f"<p>{'<br>'.join(lines)}</p>", self)
            return True
        return bool(super().event(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        at = self._event_at(event.position())
        if at is None:
            self._scale.clicked.emit(self._time_at(event.position().x()))
        else:
            time_s = self._session.study.events[at].time_s
            self._held = at, time_s, event.position().x()
            self._scale.clicked.emit(time_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """While it is dragged the cursor goes with it. The analysis follows when it is dropped."""
        if self._held is None:
            is_over = self._event_at(event.position()) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if is_over else Qt.CursorShape.ArrowCursor)
            return
        (_, time_s, pressed), x = self._held, event.position().x()
        if self._dragged_to_s is not None or abs(x - pressed) > _DRAG_PIXELS:
            to_s = round(time_s + self._time_at(x) - self._time_at(pressed), 1)
            self._dragged_to_s = min(max(to_s, 0.0), self._session.study.source.duration_s)
            self._session.move_cursor(self._dragged_to_s)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, to_s, self._held, self._dragged_to_s = self._held, self._dragged_to_s, None, None
        events = self._session.study.events
        # A key may have undone the event while it was held.
        if (
            held
            and to_s is not None
            and held[0] < len(events)
            and events[held[0]].time_s == held[1]
        ):
            self.moved.emit(held[0], to_s)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (at := self._event_at(event.position())) is None:
            self.add_asked.emit(self._time_at(event.position().x()))
        else:
            self.edit_asked.emit(at)

    def _markers(self) -> list[Marker]:
        markers = markers_on([p.chart for p in self._plots if p.chart and not p.isHidden()])
        if self._held is None or self._dragged_to_s is None:
            return markers
        at, to_s = self._held[0], self._dragged_to_s
        own = [(event.time_s, event.label) for event in self._session.study.events[at : at + 1]]
        return [m._replace(time_s=to_s) if m[:2] in own else m for m in markers]

    def _paint_marker(self, painter: QPainter, marker: PlacedMarker, x: float) -> None:
        """One whose label gave way has only its dotted line on the trace."""
        if not marker.label:
            return
        top, side = (self._name_rows + marker.row) * self.line, self.line - 2
        paint_kind(painter, marker.kind, QRect(round(x - side / 2), top + 1, side, side))
        start = self._label_span(marker, x)[0] if marker.to_the_left else x + side / 2 + 2
        painter.drawText(QPointF(start, top + self.fontMetrics().ascent()), marker.label)

    def _label_span(self, marker: PlacedMarker, x: float) -> tuple[float, float]:
        """With its icon."""
        half, width = self.line / 2, self.fontMetrics().horizontalAdvance(marker.label) + 1
        return (x - half - width, x + half) if marker.to_the_left else (x - half, x + half + width)

    def _event_at(self, position: QPointF) -> int | None:
        """The one whose icon or label is there, or else the nearest within reach."""
        events, row = self._session.study.events, position.y() // self.line - self._name_rows
        for marker in self.placed():
            start, end = self._label_span(marker, self.position_of(marker.time_s).x())
            if marker.label and marker.row == row and start <= position.x() <= end:
                own = (at for at, e in enumerate(events) if e.time_s == marker.time_s)
                return next(
                    (at for at in own if first_words(events[at].label) == marker.label), None
                )
        shown = {marker[:2] for marker in self._markers()}
        time_s = self._time_at(position.x())
        near = [at for at, event in enumerate(events) if (event.time_s, event.label) in shown]
        nearest = min(near, key=lambda at: abs(events[at].time_s - time_s), default=None)
        if nearest is not None and self._is_near(events[nearest].time_s, position.x()):
            return nearest
        return None

    def _is_near(self, time_s: float, x: float) -> bool:
        return abs(self.position_of(time_s).x() - x) <= _GRAB_PIXELS

    def _time_at(self, x: float) -> float:
        return self._scale.x_at(QPointF(x + self.x() - self._scale.x(), 0))
