"""The list of shortcuts, and About."""

from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from .. import theme
from ..shortcuts import COMMANDS, GESTURES
from ..widgets import label
from .messages import tell

_COLUMNS = (("File", "Edit", "Run", "Help"), ("View", "Go"))


def show_shortcuts(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Keyboard and mouse")
    grid = QGridLayout(dialog)
    grid.setContentsMargins(18, 14, 18, 14)
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(3)
    columns = [{menu: _keys_in(menu) for menu in menus} for menus in _COLUMNS]
    columns[0]["Mouse"] = list(GESTURES.items())
    for place, groups in enumerate(columns):
        line = 0
        for title, entries in groups.items():
            heading = label(title, "title")
            heading.setContentsMargins(0, 6, 0, 0)
            grid.addWidget(heading, line, 2 * place)
            for offset, (keys, text) in enumerate(entries, 1):
                grid.addWidget(label(keys, "muted"), line + offset, 2 * place)
                grid.addWidget(label(text), line + offset, 2 * place + 1)
            line += len(entries) + 1
    close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    close.rejected.connect(dialog.reject)
    grid.addWidget(close, grid.rowCount(), 0, 1, 4)
    dialog.show()


def show_about(parent: QWidget) -> None:
    box = tell(
        parent,
        f"defootprint {version('defootprint')}\n\nRemoves acquisition footprint from 3D seismic"
        " volumes.\nFree software under the MIT licence.",
    )
    box.setIconPixmap(theme.icon().pixmap(64))


def _keys_in(menu: str) -> list[tuple[str, str]]:
    native = QKeySequence.SequenceFormat.NativeText
    return [
        (" or ".join(QKeySequence(key).toString(native) for key in each.keys), each.text.strip("…"))
        for each in COMMANDS.values()
        if each.menu == menu and each.keys
    ]
