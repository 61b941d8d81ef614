"""Generated surveys and gathers, for the demo and the tests."""
