"""The choice of generator, for `generate` and `evaluate`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from typing import Any, TypeVar

from genomator_app.cli import inputs
from genomator_core.baselines.markov import Markov
from genomator_core.baselines.neural.generators import Crbm, Gan, Neural, PaperRbm
from genomator_core.baselines.neural.training import require_framework
from genomator_core.baselines.rbm import Rbm
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.synthetic import Generator, Training
from genomator_core.support.errors import InputError

PAPER = "paper"
_QUICK_CRBM, _QUICK_GAN = Crbm(epochs=120), Gan(epochs=300)
_SMALL_RBM = f"This is the small RBM, which is far weaker than the paper's. For that one, add --preset {PAPER}."
_UNCHECKED = (
    "This method makes none of Genomator's promises, and its genomes can be copies of real people. Before sharing "
    "them, measure it with evaluate."
)

Settings = TypeVar("Settings", Markov, Rbm, PaperRbm, Crbm, Gan)


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "other generators", f"crbm, gan, and rbm with --preset {PAPER} are neural networks, and need the extra 'neural'"
    )
    group.add_argument("--method", choices=("genomator", "markov", "rbm", "crbm", "gan"), default="genomator")
    group.add_argument("--window", type=int, help=f"the Markov chain's window (default {Markov.window})")
    group.add_argument(
        "--hidden", type=int, help=f"an RBM's hidden units (default {PaperRbm.hidden}; {Rbm.hidden} in the small one)"
    )
    group.add_argument(
        "--epochs",
        type=int,
        help=f"passes through the people (default: rbm {Rbm.epochs}, crbm {_QUICK_CRBM.epochs}, gan "
        f"{_QUICK_GAN.epochs}; with --preset {PAPER}, {Crbm.epochs} for an RBM and {Gan.epochs} for the GAN)",
    )
    group.add_argument("--seconds", type=float, metavar="S", help="a time budget for each training of a network")


def _over(defaults: Settings, options: Namespace, *names: str) -> Settings:
    return replace(defaults, **{name: value for name in names if (value := getattr(options, name)) is not None})


def _refuse(options: Namespace, remedy: str, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"{'-' * min(len(name), 2)}{name} does not go with --method {options.method}. {remedy}")


def chosen(options: Namespace, cohort: Cohort | None = None) -> Generator:
    method, paper = options.method, options.preset == PAPER
    if method in ("genomator", "markov"):
        _refuse(options, "It is for training a network: leave it out.", "epochs", "seconds")
    if method == "genomator":
        return inputs.settings(options, cohort)
    _refuse(options, "It is Genomator's: leave it out.", "reach", "narrow", *(() if paper else ("preset",)))
    if method == "markov":
        return _over(Markov(), options, "window")
    if method == "rbm" and not paper:
        _refuse(options, f"Add --preset {PAPER}: the small RBM has no time budget.", "seconds")
        return _over(Rbm(), options, "hidden", "epochs")
    network: Neural
    if method == "gan":
        _refuse(options, "Its layers follow the number of sites: leave it out.", "hidden")
        network = _over(Gan() if paper else _QUICK_GAN, options, "epochs", "seconds")
    elif method == "crbm":
        network = _over(Crbm() if paper else _QUICK_CRBM, options, "hidden", "epochs", "seconds")
    else:
        network = _over(PaperRbm(), options, "hidden", "epochs", "seconds")
    require_framework()
    return network


def refuse_protections(options: Namespace) -> None:
    """A file must not be written in the belief that these shaped it."""
    _refuse(options, "It is Genomator's: leave it out.", "n", "z")
    if options.min_distance > 1 or options.min_separation:
        raise InputError(f"--method {options.method} keeps no distance. Leave out --min-distance and --min-separation.")


def notes(generator: Generator, *, written: bool = False) -> tuple[str, ...]:
    return (_SMALL_RBM,) * isinstance(generator, Rbm) + (_UNCHECKED,) * written


def training_json(training: Training | None) -> dict[str, Any]:
    return {"training": training and asdict(training)}
