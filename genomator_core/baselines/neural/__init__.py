"""The paper's RBM, conditional RBM and GAN. Only `boltzmann` and `adversarial` import JAX."""

__all__: list[str] = []
