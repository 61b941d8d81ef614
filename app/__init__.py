"""The command line and the window: two callers of the engine."""
