"""An image in a plot, which shrinks without moiré."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter


class Raster(pg.GraphicsObject):
    """Dropping pixels would turn fine stripes into false coarse ones, so they are averaged."""

    def __init__(self) -> None:
        super().__init__()
        self.image = self._shrunk = QImage()
        self._extent = QRectF()
        self._smooth = True
        self._from_x: float | None = None

    def show_image(self, image: QImage, extent: QRectF, *, smooth: bool) -> None:
        """`smooth` says whether samples blend into each other when they are enlarged."""
        if extent != self._extent:
            self.prepareGeometryChange()
        self.image = self._shrunk = image
        self._extent, self._smooth = extent, smooth
        self.update()

    def hide_left_of(self, x: float) -> None:
        self._from_x = x
        self.update()

    def boundingRect(self) -> QRectF:
        return self._extent

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.image.isNull():
            return
        on_screen = painter.deviceTransform().mapRect(self._extent).size().toSize()
        size = on_screen.boundedTo(self.image.size()).expandedTo(QSize(1, 1))
        if size != self._shrunk.size():
            self._shrunk = self.image.scaled(
                size,
                Qt.AspectRatioMode.IgnoreAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        painter.save()
        if self._from_x is not None:
            shown = QRectF(self._extent)
            shown.setLeft(self._from_x)
            painter.setClipRect(shown, Qt.ClipOperation.IntersectClip)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._smooth)
        painter.drawImage(self._extent, self._shrunk)
        painter.restore()
