"""The auto method."""
