"""What the start must not load."""

import subprocess
import sys


def printed_by(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return done.stdout.split()


def test_pyqtgraph_takes_a_class_of_qt_only_when_it_is_asked_for():
    assert printed_by(
        "import spenra_gui.plots, pyqtgraph, PySide6.QtWidgets as real;"
        "own = pyqtgraph.QtWidgets;"
        "print('QWizard' in vars(own), own.QWizard is real.QWizard, 'QWidget' in dir(real))"
    ) == ["False", "True", "True"]
