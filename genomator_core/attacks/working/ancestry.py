"""The release's leading principal components, which mostly tell ancestry."""

import numpy as np

from genomator_core.attacks.working.products import centred, with_release
from genomator_core.attacks.working.scene import Scene
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.memo import remembered

COMPONENTS = 8
_FITTED_GENOMES = 400


def _leading_axes(gram: Floats, sites: int) -> Floats:
    """Genomes × components: the weights that make each axis. A few genomes give fewer, or little would be left."""
    from scipy.linalg import eigh

    count = len(gram)
    wanted = min(COMPONENTS, count // 4, sites // 4)
    if not wanted:
        return np.empty((count, 0))
    about_mean = gram + gram.mean() - gram.mean(axis=0) - gram.mean(axis=1, keepdims=True)
    values, vectors = eigh(about_mean, subset_by_index=(count - wanted, count - 1))
    real = values > 1e-3
    return np.asarray(vectors[:, real] / np.sqrt(values[real]))


@remembered
def components(scene: Scene, control: Control) -> tuple[Floats, Floats]:
    """Of the targets and of the genomes, about the release's mean: rows × components, the largest last."""
    _, cross, gram = centred(with_release(scene, False, control))
    fitted = slice(None, None, -(-len(gram) // _FITTED_GENOMES))
    axes = _leading_axes(gram[fitted, fitted], scene.release.sites)
    return cross[:, fitted] @ axes, gram[:, fitted] @ axes
