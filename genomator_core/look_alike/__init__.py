"""Genomes made from public people, which a cohort only steers, through a few noisy counts. See docs/look-alikes.md."""

__all__: list[str] = []
