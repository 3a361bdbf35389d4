"""The Learn page."""

__all__: list[str] = []
