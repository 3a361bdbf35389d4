"""The review report."""

__all__: list[str] = []
