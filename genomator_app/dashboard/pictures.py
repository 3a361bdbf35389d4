"""What Tune's panels draw beside the figures. It is small, so that the browser can hold it for a whole map."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from genomator_app.charts import style
from genomator_app.charts.structure import component_span, thinned
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.study.trial import Trial
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.errors import excerpt

_REAL_POINTS, _SYNTHETIC_POINTS = 400, 200

Curve = list[float | None]


@dataclass(frozen=True)
class Picture:
    """Of one setting, on the first split."""

    genomes: list[list[float]]  # on the first two principal components
    ld: Curve  # the error within each of the backdrop's windows


@dataclass(frozen=True)
class Backdrop:
    """The real people, who are the same at every setting."""

    populations: list[tuple[str, str, list[list[float]]]]  # each one's name, colour and people
    spans: list[list[float]]  # of the two components
    windows: list[float]
    ld: Curve


def _curve(values: Floats | None) -> Curve:
    return [] if values is None else [float(f"{value:.3g}") if np.isfinite(value) else None for value in values]


def _points(coordinates: Floats) -> list[list[float]]:
    points: list[list[float]] = coordinates[:, :2].astype(float).round(2).tolist()
    return points


def picture_of(trial: Trial, control: Control) -> Picture:
    genomes = pca_of(trial, control).synthetic
    return Picture(
        _points(genomes[thinned(len(genomes), _SYNTHETIC_POINTS)]), _curve(ld_of(trial, control).window_error)
    )


def backdrop_of(trial: Trial, control: Control) -> Backdrop:
    pca, ld = pca_of(trial, control), ld_of(trial, control)
    shown = thinned(len(pca.real), _REAL_POINTS)
    labels = np.array(pca.real_populations or [""] * len(pca.real), object)[shown]
    named = sorted(name for name, _ in Counter(labels.tolist()).most_common(len(style.POPULATIONS)))
    groups = [
        (excerpt(name, 12), colour, labels == name) for name, colour in zip(named, style.POPULATIONS, strict=False)
    ]
    groups.append(("", style.NEUTRAL, np.array([label not in named for label in labels])))
    return Backdrop(
        [(name, colour, _points(pca.real[shown[members]])) for name, colour, members in groups if members.any()],
        [component_span(pca.real[:, component]) for component in (0, 1)],
        ld.windows.tolist(),
        _curve(ld.window_baseline),
    )
