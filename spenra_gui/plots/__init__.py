"""Charts on screen."""

from spenra_gui.plots.quick_import import import_pyqtgraph

import_pyqtgraph()
