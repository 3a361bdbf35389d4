"""Readers and writers."""

__all__: list[str] = []
