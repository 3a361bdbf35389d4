"""Working that several metrics, or a metric and a chart, share."""

__all__: list[str] = []
