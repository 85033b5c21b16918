"""Dragging a sample by an edge, or by its middle."""

from spenra.tilt.samples import Sample, lanes_of
from spenra_gui.plots.time_plot import Handle
from spenra_gui.session import Session


def sample_handle(session: Session, lane: int, time_s: float, reach_s: float) -> Handle | None:
    samples, duration_s = session.study.samples, session.study.source.duration_s
    under = [
        at
        for at, (sample, own_lane) in enumerate(
            zip(samples, lanes_of(samples, duration_s), strict=True)
        )
        if own_lane == lane and sample.start_s - reach_s <= time_s <= sample.end_s + reach_s
    ]
    if not under:
        return None
    at, sample = under[0], samples[under[0]]
    by_start, by_end = time_s < sample.start_s + reach_s, time_s > sample.end_s - reach_s

    def moved(to_s: float) -> tuple[Sample, ...]:
        by_s = round(to_s - time_s, 1)
        start_by_s = 0.0 if by_end and not by_start else by_s
        end_by_s = 0.0 if by_start and not by_end else by_s
        return (*samples[:at], sample.moved(start_by_s, end_by_s, duration_s), *samples[at + 1 :])

    return Handle(
        time_s,
        lambda to_s: session.preview(samples=moved(to_s)),
        lambda to_s: session.edit("move the sample", samples=moved(to_s)),
    )
