import threading

from PySide6.QtCore import QObject

from spenra_gui.worker import Lane


def test_work_that_was_cancelled_after_it_finished_is_never_delivered(qtbot):
    owner, posted, heard = QObject(), threading.Event(), []
    lane = Lane(owner)

    def older(task):
        task.post(heard.append, "older progress")
        posted.set()
        return "older result"

    lane.start(older, heard.append)
    assert posted.wait(10)  # it is queued, and the event loop has not run yet
    lane.start(lambda task: "newer result", heard.append)
    qtbot.waitUntil(lambda: "newer result" in heard)
    lane.close()
    assert heard == ["newer result"]
