"""The classic steps, as plain functions from arrays to arrays."""
