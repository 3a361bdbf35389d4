"""Case status and measurements for synthetic genomes, drawn from a small model that is fitted to the source."""

__all__: list[str] = []
