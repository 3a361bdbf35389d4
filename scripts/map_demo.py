"""Measures the default cohort's map, as Tune would, and saves it for the first visit: `python scripts/map_demo.py`."""

from dataclasses import replace

from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.demo_map import ship
from genomator_app.dashboard.dials import Dials
from genomator_app.dashboard.explorer import Explorer
from genomator_app.dashboard.visitor import Visitor
from genomator_core.support.control import Control
from genomator_core.support.libraries import few_blas_threads
from genomator_core.support.workers import Threads


def main() -> None:
    # Not being marked as simulated keeps the last map out of this one.
    visitor = Visitor(replace(built_in(), simulated=False), Dials(), Threads(), unset=True)
    largest = Dials(n=visitor.grid(False)[-1].n).settings
    with few_blas_threads(1):
        for settings in (visitor.settings, largest):
            visitor.choose(settings)
            Explorer(visitor.survey, visitor.dataset, visitor.question(), Control()).run()
    ship(visitor.survey, visitor.exploration())


if __name__ == "__main__":
    main()
