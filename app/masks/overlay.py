"""The k_signal circle and the mask edits, drawn on the spectra and dragged there."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ..views.frames import Frame
from ..views.pane import ImagePane
from ..views.viewer import SliceViewer
from . import shapes
from .model import MaskEdits

_COLOURS = {"notch": "#ffd23f", "wedge": "#ffd23f", "protect": "#3ddc84", "k_signal": "#4fc3f7"}
_REACH = 5  # pixels within which the mouse catches a line or a handle
_LARGEST_K_SIGNAL = 0.75

_Drag = Callable[[complex, bool], None]


class MaskTool(QObject):
    """Takes the mouse on those of a viewer's panes that show a mask."""

    def __init__(self, viewer: SliceViewer, model: MaskEdits) -> None:
        super().__init__(viewer)
        self.model, self._viewer = model, viewer
        self._overlays: dict[ImagePane, _Overlay] = {}
        self._drag: _Drag = lambda point, finished: None
        viewer.grid.drawn.connect(self._redraw)
        model.changed.connect(self._redraw)

    @property
    def time(self) -> float:
        """Of the slice on view."""
        navigator = self._viewer.navigator
        return navigator.grid.times.value(navigator.position.index) if navigator.grid else 0.0

    def k_signal(self, pane: ImagePane) -> float:
        chosen = self.model.parameters.value.k_signal
        return chosen if chosen >= 0 else (pane.frame and pane.frame.k_signal) or 0.0

    def click(self, pane: ImagePane, point: QPointF) -> None:
        if self.model.adding:
            self.model.add(shapes.created(self.model.adding, _complex(point)))
        else:
            self.model.select(self._edit_at(pane, _complex(point))[0])

    def grab(self, pane: ImagePane, point: QPointF) -> bool:
        model, start = self.model, _complex(point)
        part = self._part_at(pane, start)
        if part == "new":
            model.add(shapes.created(model.adding, start), finished=False)
        index, side = self._edit_at(pane, start)
        if part == "body":
            model.select(index)
        edit: Any = model.selected
        drags: dict[str, _Drag] = {
            "new": lambda to, end: model.alter(shapes.drawn_out(edit, to), finished=end),
            "body": lambda to, end: model.alter(
                shapes.moved(edit, side * start, side * to), finished=end
            ),
            "handle": lambda to, end: model.alter(shapes.resized(edit, to), finished=end),
            "circle": lambda to, end: model.set_k_signal(
                round(min(abs(to), _LARGEST_K_SIGNAL), 3), finished=end
            ),
        }
        if part:
            self._drag = drags[part]
        return bool(part)

    def drag(self, point: QPointF, finished: bool) -> None:
        self._drag(_complex(point), finished)

    def _part_at(self, pane: ImagePane, point: complex) -> str:
        if self.model.adding:
            return "new"
        selected, reach = self.model.selected, _reach(pane)
        if selected and abs(shapes.handle(selected) - point) <= reach:
            return "handle"
        index, _ = self._edit_at(pane, point)
        on_circle = abs(abs(point) - self.k_signal(pane)) <= reach
        if index is not None and (not on_circle or self.model.index == index):
            return "body"
        return "circle" if on_circle else ""

    def _edit_at(self, pane: ImagePane, point: complex) -> tuple[int | None, int]:
        """The topmost edit under a point, and on which side of the origin."""
        for index, edit in reversed(list(enumerate(self.model.edits))):
            if side := shapes.side_hit(edit, point, _reach(pane) / 2):
                return index, side
        return None, 0

    def _redraw(self) -> None:
        for pane in self._viewer.grid.panes:
            masked = pane.frame is not None and pane.frame.mask is not None
            if masked and pane not in self._overlays:
                self._overlays[pane] = _Overlay(self, pane)
                pane.box.addItem(self._overlays[pane], ignoreBounds=True)
                pane.hovered.connect(self._show_cursor)
            if overlay := self._overlays.get(pane):
                pane.tool = self if masked else None
                overlay.setVisible(masked)
                overlay.update()

    def _show_cursor(self, _frame: Frame | None, point: QPointF | None) -> None:
        pane, cursor = self.sender(), Qt.CursorShape
        assert isinstance(pane, ImagePane)
        part = self._part_at(pane, _complex(point)) if pane.tool and point is not None else ""
        cursors = {"new": cursor.CrossCursor, "body": cursor.SizeAllCursor, "": cursor.ArrowCursor}
        pane.viewport().setCursor(cursors.get(part, cursor.SizeHorCursor))


class _Overlay(pg.GraphicsObject):
    def __init__(self, tool: MaskTool, pane: ImagePane) -> None:
        super().__init__()
        self._tool, self._pane = tool, pane

    def boundingRect(self) -> QRectF:
        return QRectF(-1, -1, 2, 2)

    def paint(self, painter: QPainter, *_: Any) -> None:
        model = self._tool.model
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _trace(painter, shapes.circle(0, self._tool.k_signal(self._pane)), "k_signal", 1.6)
        for index, edit in enumerate(model.edits):
            width = 2.4 if index == model.index else 1.4
            for outline in shapes.outlines(edit):
                _trace(painter, outline, shapes.kind_of(edit), width, edit.acts_at(self._tool.time))
        if model.selected:
            point, side = shapes.handle(model.selected), 1.4 * _reach(self._pane)
            painter.setPen(pg.mkPen("black"))
            painter.setBrush(QColor("white"))
            painter.drawRect(QRectF(point.real - side / 2, point.imag - side / 2, side, side))


def _trace(
    painter: QPainter, outline: shapes.Outline, kind: str, width: float, acting: bool = True
) -> None:
    """On a dark halo, so that it shows on any part of the spectrum."""
    polygon = QPolygonF([QPointF(point.real, point.imag) for point in outline.tolist()])
    for colour, extra in ((QColor(0, 0, 0, 130), 1.6), (QColor(_COLOURS[kind]), 0)):
        pen = QPen(colour, (width + extra) * painter.device().devicePixelRatioF())
        pen.setCosmetic(True)
        pen.setStyle(Qt.PenStyle.SolidLine if acting or extra else Qt.PenStyle.DotLine)
        painter.setPen(pen)
        painter.drawPolygon(polygon)


def _complex(point: QPointF) -> complex:
    return complex(point.x(), point.y())


def _reach(pane: ImagePane) -> float:
    return _REACH * pane.box.viewRect().width() / max(pane.box.width(), 1)
