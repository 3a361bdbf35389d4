"""Results in, plotly figures out."""

__all__: list[str] = []
