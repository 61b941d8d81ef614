"""Horizons from the text files that interpretation programs and spreadsheets export."""

from .options import HorizonOptions
from .read import Horizon, read_horizon

__all__ = ["Horizon", "HorizonOptions", "read_horizon"]
