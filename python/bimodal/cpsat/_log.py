"""The log of a solve, sent where the parameters say."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


class Log:
    def __init__(self, parameters: Any, listener: Callable[[str], object] | None) -> None:
        self.is_on = bool(parameters.log_search_progress)
        self._parameters, self._listener = parameters, listener
        #: For the response.
        self.kept: list[str] = []

    def write(self, text: str) -> None:
        if not self.is_on:
            return
        if self._parameters.log_to_stdout:
            print(text, flush=True)
        if self._parameters.log_to_response:
            self.kept.append(text + "\n")
        if self._listener is not None:
            self._listener(text)
