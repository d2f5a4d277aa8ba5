"""How long jobs say how far they are. The command line draws the bars."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with a task's label, the work done and the work in all."""


def silent(label: str, done: int, total: int) -> None:
    """Report nothing."""
