"""Other generators, behind the engine's interface."""

__all__: list[str] = []
