"""Runs blocks on threads or on a cluster, within a memory budget."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from .progress import Progress
from .resources import Resources

Task = TypeVar("Task")
Result = TypeVar("Result")

_LARGEST_BLOCK = 2**28  # bytes: larger blocks are no faster, and make Cancel slow
_BLOCKS_PER_WORKER = 4  # keeps the workers level and the progress bar moving


class Runner:
    """Use as a context manager. Work and tasks must be picklable, to run on a cluster too."""

    def __init__(self, resources: Resources | None = None) -> None:
        self.resources = resources or Resources()
        #: Bytes that all running blocks may take together.
        self.memory = self.resources.memory_bytes()
        self.workers = self.resources.worker_count()
        self._executor: Executor | None = None

    def blocks(self, count: int, bytes_each: int, halo: int = 0) -> list[slice]:
        """Split `count` items into runs that fit the budget with every worker busy.

        `bytes_each` is the working memory for one item; `halo` items are read on each side.
        """
        fitting = self.memory // (self.workers + 1) // bytes_each - 2 * halo
        level = -(-count // (_BLOCKS_PER_WORKER * self.workers))
        wanted = max(min(level, _LARGEST_BLOCK // bytes_each), 4 * halo)
        length = max(1, min(fitting, wanted))
        return [slice(start, min(start + length, count)) for start in range(0, count, length)]

    def map(
        self,
        work: Callable[[Task], Result],
        tasks: Sequence[Task],
        progress: Progress,
        label: str,
        bytes_each: int = 1,
    ) -> Iterator[Result]:
        """`work(task)` for each task, in order. Few run at once when `bytes_each` is large."""
        at_once = max(1, min(self.workers + 1, self.memory // bytes_each))
        waiting = deque(tasks)
        running: deque[Future[Result]] = deque()
        try:
            for done in range(len(tasks)):
                progress.report(label, done / len(tasks))
                while waiting and len(running) < at_once:
                    running.append(self._started().submit(work, waiting.popleft()))
                while not wait([running[0]], timeout=0.1).done:
                    progress.check()
                yield running.popleft().result()
            progress.report(label, 1.0)
        finally:
            # No task may outlive the call: the caller is about to remove its files.
            wait([future for future in running if not future.cancel()])

    def _started(self) -> Executor:
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self.workers)
        return self._executor

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown()
            self._executor = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
