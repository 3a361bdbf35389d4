"""The errors that reach users. Each message names a cause and a remedy."""


class GenomatorError(Exception):
    """Base of every error that this library raises on purpose."""


class InputError(GenomatorError, ValueError):
    """A file or a setting cannot be used."""


class InfeasibleError(GenomatorError):
    """The cohort that was asked for could not be generated at this setting."""


class CancelledError(GenomatorError):
    """The caller cancelled the work."""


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
