"""Choosing a setting: sweeps, limits, advice and saved explorations."""

__all__: list[str] = []
