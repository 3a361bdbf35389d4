"""What every layer uses: bits, seeds, errors, progress, workers and safe output."""

__all__: list[str] = []
