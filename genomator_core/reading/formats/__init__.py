"""One module to a file format."""

__all__: list[str] = []
