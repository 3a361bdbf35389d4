"""Progress and cancellation for long work."""

from collections.abc import Callable

import numpy as np

from genomator_core.support.errors import CancelledError

Progress = Callable[[str, int, int], None]
_STEPS = 10_000


class Control:
    """Lets a caller watch work, and `cancel` it from another thread. The work then raises `CancelledError`.

    Args:
        on_progress: Is given the stage, and how much of its total is done. It may be called from any thread.

    Example:
        >>> import genomator_core as gt
        >>> stages = set()
        >>> control = gt.Control(lambda stage, done, total: stages.add(stage))
        >>> made = gt.generate(gt.example_cohort(), count=3, control=control)
        >>> stages
        {'Generating'}
    """

    def __init__(self, on_progress: Progress | None = None) -> None:
        self._on_progress = on_progress
        # An array, so that compiled loops can poll it without the GIL.
        self.flag = np.zeros(1, np.int64)

    def cancel(self) -> None:
        self.flag[0] = 1

    @property
    def cancelled(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError("The work was cancelled.")

    def report(self, stage: str, done: int, total: int) -> None:
        self.check()
        if self._on_progress:
            self._on_progress(stage, done, total)

    def silent(self) -> "Control":
        """A control for a sub-task: cancelled with this one, but with no progress of its own."""
        child = Control()
        child.flag = self.flag
        return child

    def part(self, stage: str, start: float, end: float) -> "Control":
        """A control for a sub-task that takes this task from the share `start` to the share `end`."""

        def advance(_: str, done: int, total: int) -> None:
            self.report(stage, round(_STEPS * (start + (end - start) * done / max(total, 1))), _STEPS)

        child = Control(advance)
        child.flag = self.flag
        return child
