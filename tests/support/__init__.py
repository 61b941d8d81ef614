"""Builders and independent readers that tests share."""
