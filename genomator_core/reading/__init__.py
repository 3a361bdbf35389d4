"""Files in and out, and the way from records to a cohort."""

__all__: list[str] = []
