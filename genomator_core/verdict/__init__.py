"""Limits, rehearsals and dry runs: the only place that says "passed"."""

__all__: list[str] = []
