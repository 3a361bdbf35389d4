"""A generator and real people in, estimates out."""

__all__: list[str] = []
