"""One file to a metric: cohorts in, a typed result out."""

__all__: list[str] = []
