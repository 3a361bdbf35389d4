"""The dashboard, the report and the command line. Nothing here is a public Python interface."""

__all__: list[str] = []
