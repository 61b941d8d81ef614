"""A user's choices of files and settings, kept as versioned TOML."""

from .choices import Session, ToolSession

__all__ = ["Session", "ToolSession"]
