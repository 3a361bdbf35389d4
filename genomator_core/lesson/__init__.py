"""The method on a table small enough to read."""

__all__: list[str] = []
