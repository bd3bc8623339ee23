"""The progress bar."""

import sys
import time
from typing import Any

QUIET_SECONDS = 1.0  # work shorter than this shows no bar, unless one is asked for


class Progress:
    def __init__(self, wanted: bool | None, total: int, done: int, label: str = "") -> None:
        self._wanted, self._total, self._before, self._label = wanted, total, done, label
        self._start = time.monotonic()
        self._bar: Any = None

    def show(self, pieces_done: float) -> None:
        share = min((self._before + pieces_done) / self._total, 1.0)
        if self._bar is not None:
            self._bar.update(share - self._bar.n)
        elif self._wanted or (self._wanted is None and self._is_due()):
            from tqdm import tqdm

            layout = (self._label and f"{self._label} ") + "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(total=1.0, initial=share, leave=bool(self._wanted), bar_format=layout)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _is_due(self) -> bool:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        return watched and time.monotonic() - self._start >= QUIET_SECONDS
