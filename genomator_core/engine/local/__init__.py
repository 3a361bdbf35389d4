"""The local method: Genomator's rule within a reach, and a guide that picks among the solutions."""

__all__: list[str] = []
