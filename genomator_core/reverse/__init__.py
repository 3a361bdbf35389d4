"""Reverse Genomator and the exposure risk."""

__all__: list[str] = []
