"""What the Measure and SVD pages both show: tabs of views, and spectra on one scale."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabBar

from ....core.geometry import Geometry
from ....core.qc.spectra import in_decibels, slice_spectrum
from ....core.volume import Array
from ...views.frames import Frame, spectrum_plane
from ...widgets import tip

NO_SURVEY = "Open a survey first: File > Open seismic, or File > Open the demo survey."


class ViewTabs(QTabBar):
    """`views` gives each tab's title and what it shows."""

    def __init__(self, views: Mapping[str, str]) -> None:
        super().__init__()
        self.setDrawBase(False)
        self.setExpanding(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for title, help in views.items():
            self.setTabToolTip(self.addTab(title), tip(help))

    @property
    def title(self) -> str:
        return self.tabText(self.currentIndex())


def spectrum_frames(slices: Mapping[str, Array], geometry: Geometry) -> list[Frame]:
    """kx-ky spectra in dB below the first one's peak."""
    spectra, limits = in_decibels({name: slice_spectrum([s]) for name, s in slices.items()})
    plane = spectrum_plane(geometry, geometry.shape[:2])
    return [
        Frame(name, values, plane, "magnitude", "dB", limits, "Magnitude")
        for name, values in spectra.items()
    ]
