"""The committee's review."""

__all__: list[str] = []
