"""Clusters, signatures, constraints, solving, and the genome that comes of it."""

__all__: list[str] = []
