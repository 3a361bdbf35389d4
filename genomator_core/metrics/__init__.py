"""One file to a metric: its measurement, and its declaration as `METRIC`."""

__all__: list[str] = []
