"""The pages' views, and each visitor's state."""

__all__: list[str] = []
