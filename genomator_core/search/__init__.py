"""Finding a setting: grids, ladders, presets and fallbacks."""

__all__: list[str] = []
