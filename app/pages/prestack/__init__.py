"""The ground-roll and cable extrapolation pages."""
