"""The local method with a narrow group: many genomes at a time from one wide cluster."""

__all__: list[str] = []
