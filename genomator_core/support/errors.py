"""The errors that reach users. Each message names a cause and a remedy."""


class GenomatorError(Exception):
    """The base of every error that is raised on purpose. Its message names a cause and a remedy.

    Example:
        >>> import genomator_core as gt
        >>> try:
        ...     gt.read_cohort("nowhere.vcf")
        ... except gt.GenomatorError as error:
        ...     print(error)
        Cannot open nowhere.vcf: No such file or directory. Check the path.
    """


class InputError(GenomatorError, ValueError):
    """A file or a setting cannot be used. It is also a `ValueError`.

    Example:
        >>> import genomator_core as gt
        >>> try:
        ...     gt.Genomator(n=0)
        ... except gt.InputError as error:
        ...     print(error)
        The cluster size N is 0. Give a whole number from 1 to 1,000.
    """


class InfeasibleError(GenomatorError):
    """The genomes could not be generated at this setting. A larger N or a lower Z usually can.

    Example:
        >>> import genomator_core as gt
        >>> try:
        ...     gt.generate(gt.example_cohort(), gt.Genomator(n=4, z=4), count=1, seed=0)
        ... except gt.InfeasibleError:
        ...     print("Raise N.")
        Raise N.
    """


class CancelledError(GenomatorError):
    """The work was stopped through its `Control`. No output is left half written.

    Example:
        >>> import genomator_core as gt
        >>> control = gt.Control()
        >>> control.cancel()
        >>> try:
        ...     gt.generate(gt.example_cohort(), count=3, control=control)
        ... except gt.CancelledError as error:
        ...     print(error)
        The work was cancelled.
    """


def require_range(name: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse a number outside `low`..`high`. NaN is outside every range."""
    try:
        fits = low <= value <= high and (not whole or value == int(value))
    except TypeError:
        fits = False
    if not fits or isinstance(value, bool):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} is {excerpt(value)}. Give {kind} from {low:,} to {high:,}.")


def excerpt(value: object, length: int = 60) -> str:
    """A user's text, made short and printable enough to quote in a message."""
    text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:length])
    return shown + ("…" if len(text) > length else "")
