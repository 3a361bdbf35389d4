"""The data types, and what is asked of them."""

__all__: list[str] = []
