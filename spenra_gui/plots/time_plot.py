"""A chart along time: drag to pan, turn the wheel to zoom, and click to place the cursor."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from spenra.concepts.chart import Chart, Curve
from spenra.support.arrays import Floats
from spenra_gui.guarding import guarded
from spenra_gui.plots import strokes
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session

_GRAB_PIXELS = 6
_DRAG_PIXELS = 3


@dataclass(frozen=True)
class Handle:
    """Something at `time_s` that can be dragged."""

    time_s: float
    move: Callable[[float], None]
    drop: Callable[[float], None]


@guarded
class TimePlot(ChartView):
    """`handle_near(time, reach)` says what lies under the mouse. Shift and drag selects a span.

    `lane_handle(lane, time, reach)` is asked first, for the lanes of samples along the bottom.
    `ctrl_handle(time)` says what is dragged with Ctrl held down.
    """

    selected = Signal(float, float)
    double_clicked = Signal(float)
    hovered = Signal(object)  # the time under the mouse, or None as it leaves

    def __init__(
        self, session: Session, viewport: Viewport, *, x_axis: bool = True, x_title: bool = True
    ) -> None:
        super().__init__(x_axis=x_axis, x_title=x_title)
        self.handle_near: Callable[[float, float], Handle | None] = lambda time_s, reach_s: None
        self.lane_handle: Callable[[int, float, float], Handle | None] = lambda *_: None
        self.ctrl_handle: Callable[[float], Handle | None] = lambda time_s: None
        self.wheel_pans = False
        self.picking = False  # a time, by a click; nothing can then be dragged
        self.viewport, self._session = viewport, session
        self._press: tuple[QPointF, float, Handle | None] | None = None
        self._dragging = False
        self._highlight: tuple[float, float] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        viewport.changed.connect(self._follow_viewport)
        self.plot_resized.connect(self._follow_viewport)
        session.cursor_moved.connect(self._follow_cursor)

    @property
    def reach_s(self) -> float:
        return float(_GRAB_PIXELS * self.viewport.width / max(1.0, self.box.width()))

    def show_chart(self, chart: Chart) -> None:
        super().show_chart(chart)
        self._follow_cursor()

    def highlight(self, span: tuple[float, float] | None) -> None:
        self._highlight = span and (min(span), max(span))
        self._follow_cursor()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_s = self.x_at(event.position())
        if event.button() == Qt.MouseButton.RightButton:
            self.clicked.emit(time_s)
        elif event.button() == Qt.MouseButton.LeftButton:
            handle = self._handle(event.position())
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                handle = Handle(
                    time_s,
                    lambda to: self.highlight((time_s, to)),
                    lambda to: self._select(time_s, to),
                )
            elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                handle = self.ctrl_handle(time_s) or handle
            self._press, self._dragging = (event.position(), time_s, handle), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self.x_at(event.position())
        if self._press is None:
            shapes = Qt.CursorShape
            idle = shapes.CrossCursor if self.picking else shapes.ArrowCursor
            self.setCursor(shapes.SizeHorCursor if self._handle(event.position()) else idle)
            self.hovered.emit(time_s)
            return
        position, pressed_s, handle = self._press
        self._dragging |= abs(event.position().x() - position.x()) > _DRAG_PIXELS
        if self._dragging and handle:
            handle.move(handle.time_s + time_s - pressed_s)
        elif self._dragging:
            self.viewport.pan(pressed_s - time_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None or event.button() != Qt.MouseButton.LeftButton:
            return
        (_, pressed_s, handle), self._press = self._press, None
        if not self._dragging:
            self.clicked.emit(pressed_s)
        elif handle:
            handle.drop(handle.time_s + self.x_at(event.position()) - pressed_s)

    def leaveEvent(self, event: QEvent) -> None:
        if self._session.is_open:
            self.hovered.emit(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit(self.x_at(event.position()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        across, along = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        swapped = bool(
            event.modifiers()
            & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
        )
        if abs(across) > abs(along) or self.wheel_pans != swapped:
            self.viewport.pan(-0.12 * (across + along) * self.viewport.width)
        else:
            self.viewport.zoom(0.8**along, self.x_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, session = Qt.Key(event.key()), self._session
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = 1 if key == Qt.Key.Key_Right else -1
            if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                session.move_cursor(session.cursor_s + step * self.viewport.width / 200)
            else:
                session.move_cursor(session.result.intervals.beat_beside(session.cursor_s, step))
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            step = 1 if key == Qt.Key.Key_PageDown else -1
            session.move_cursor(
                session.cursor_s + step * self.viewport.width * (0.8 if self.wheel_pans else 0.1)
            )
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            session.move_cursor(0.0 if key == Qt.Key.Key_Home else float("inf"))
        else:
            super().keyPressEvent(event)
            return
        self.viewport.reveal(session.cursor_s)

    def _handle(self, position: QPointF) -> Handle | None:
        if self.chart is None or self.picking:
            return None
        time_s, move = self.x_at(position), self._session.move_cursor
        floor = self.plot.y() + self.box.sceneBoundingRect().bottom()
        lane = int((floor - position.y()) // self.fontMetrics().height())
        if in_lane := self.lane_handle(lane, time_s, self.reach_s):
            return in_lane
        on_cursor = abs(time_s - self._session.cursor_s) < self.reach_s
        return self.handle_near(time_s, self.reach_s) or (
            Handle(time_s, move, move) if on_cursor else None
        )

    def _select(self, start_s: float, end_s: float) -> None:
        self.highlight(None)
        self.selected.emit(min(start_s, end_s), max(start_s, end_s))

    def _set_ranges(self, chart: Chart) -> None:
        shown = self.viewport.left, self.viewport.right
        self._look_at(shown, self._y_range(chart, shown))

    def _points(self, series: Curve) -> tuple[Floats, Floats]:
        return strokes.thinned(
            series, self.viewport.left, self.viewport.right, max(100, int(self.box.width()))
        )

    def _follow_viewport(self) -> None:
        if self.chart and self.isVisible():
            self._set_ranges(self.chart)
            self._feed()
            self.backdrop.update()

    def _follow_cursor(self) -> None:
        if self.chart:
            self.backdrop.cursor_s = None if self.chart.message else self._session.cursor_s
            self.backdrop.highlight = self._highlight
            self.backdrop.update()
