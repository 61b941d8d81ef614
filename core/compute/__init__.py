"""Blocks, stores, executors, progress and cancellation."""
