"""Measuring footprint, the SVD filter and the report."""
