"""The Measure and SVD filter pages."""
