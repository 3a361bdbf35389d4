"""A release: its genomes, its evidence, its bundle and its private record."""

__all__: list[str] = []
