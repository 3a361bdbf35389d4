"""One file to a membership attack: its scoring, and its declaration as `ATTACK`."""

__all__: list[str] = []
