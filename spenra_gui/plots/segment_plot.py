"""A time plot on which segments are dragged by their edges."""

from dataclasses import replace
from typing import Literal

from spenra.tilt.segments import Segments, arranged, with_edge_moved
from spenra_gui.plots.time_plot import Handle, TimePlot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session

_SIDES: tuple[Literal["start", "end"], ...] = ("start", "end")


def segment_plot(
    session: Session, viewport: Viewport, *, x_axis: bool = True, x_title: bool = True
) -> TimePlot:
    def edge_near(time_s: float, reach_s: float) -> Handle | None:
        segments = session.study.segments
        edges = [
            (abs(at - time_s), segment.kind == "transition", index, side, at)
            for index, segment in enumerate(segments)
            for side, at in zip(_SIDES, (segment.start_s, segment.end_s), strict=True)
        ]
        if not edges or min(edges)[0] > reach_s:
            return None
        *_, index, side, at = min(edges)

        def moved(to_s: float) -> Segments:
            changed = with_edge_moved(segments, index, side, round(to_s, 1))
            return tuple(
                new if new == old else replace(new, suggested=False)
                for old, new in zip(segments, changed, strict=True)
            )

        return Handle(
            at,
            lambda to_s: session.preview(
                segments=arranged(moved(to_s), session.study.source.duration_s)
            ),
            lambda to_s: session.edit_segments("move the segment's edge", moved(to_s)),
        )

    plot = TimePlot(session, viewport, x_axis=x_axis, x_title=x_title)
    plot.handle_near = edge_near
    plot.clicked.connect(session.move_cursor)
    plot.double_clicked.connect(viewport.show_all)
    return plot
