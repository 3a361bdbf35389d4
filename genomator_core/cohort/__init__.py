"""Cohorts: genotypes, sites and people; filters, splits and matching."""

__all__: list[str] = []
