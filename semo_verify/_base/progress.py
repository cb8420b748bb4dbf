"""Long computations report here; whoever wants to show progress listens."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the tasks of this thread to `listener`, or nowhere."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def task(label: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Open a task. Call the value of the context with the number of steps just done."""
    listener = _listener.get()
    return listener(label, total) if listener else nullcontext(lambda steps: None)


def tracked(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield `items`, each as one step of a task."""
    with task(label, total) as advance:
        for item in items:
            yield item
            advance(1)
