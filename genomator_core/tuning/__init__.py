"""Evaluating a setting, sweeping a grid, limits and the release."""

__all__: list[str] = []
