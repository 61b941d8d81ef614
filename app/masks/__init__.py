"""Editing the mask on the spectrum."""
