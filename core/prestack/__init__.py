"""Footprint at its source: ground-roll suppression and cable extrapolation on shot gathers."""
