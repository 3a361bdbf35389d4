"""Would a researcher's analysis give the real answer? One file to a figure, each measured only on request."""

__all__: list[str] = []
