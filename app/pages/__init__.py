"""The tabs of the window. Each is imported and built when it is first shown."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..context import Context
    from .page import Page

PAGES = {
    "Footprint": (".footprint", "FootprintPage"),
    "Measure": (".measure", "MeasurePage"),
    "SVD filter": (".svd", "SvdPage"),
    "Ground roll": (".ground_roll", "GroundRollPage"),
    "Cable extrapolation": (".cables", "CablesPage"),
}


def build_page(title: str, context: "Context") -> "Page":
    module, name = PAGES[title]
    page = getattr(importlib.import_module(module, __name__), name)(context)
    page.show_session()
    return page
