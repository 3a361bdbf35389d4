"""A release: its genomes, and the files that go to each party."""

__all__: list[str] = []
