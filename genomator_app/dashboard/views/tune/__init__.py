"""The Tune page: a component that draws in the browser, and the data that it is given."""

__all__: list[str] = []
