"""The exploration and the record, in every version that was released."""

__all__: list[str] = []
