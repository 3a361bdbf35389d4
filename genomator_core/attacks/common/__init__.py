"""What several attacks share."""

__all__: list[str] = []
