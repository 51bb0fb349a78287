"""OpenUSD has no history, and keeps half of a change that it refuses. So both work by copies of the layers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from pxr import Tf

from editing.sdf_values import Refusal
from reference import Json

REFUSALS = (Refusal, Tf.ErrorException, TypeError, ValueError)
State = TypeVar("State")


def arguments(edit: Json) -> Json:
    return {key: value for key, value in edit.items() if key not in ("op", "doubtful", "note")}


class History(ABC, Generic[State]):
    def __init__(self) -> None:
        self.done: list[State] = []
        self.undone: list[State] = []

    @abstractmethod
    def state(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None: ...

    @abstractmethod
    def apply(self, edit: Json) -> None: ...

    def attempt(self, edit: Json) -> str | None:
        """The exception ends here, since it keeps alive a stage that would follow each step of restoring."""
        try:
            self.apply(edit)
        except REFUSALS as error:
            return " ".join(str(error).split()) or "refused"
        return None

    def run(self, edit: Json) -> str | None:
        """Why the edit is refused, if it is."""
        if edit["op"] == "clear_history":
            self.done, self.undone = [], []
        elif edit["op"] in ("undo", "redo"):
            source, sink = (self.done, self.undone) if edit["op"] == "undo" else (self.undone, self.done)
            if not source:
                return f"there is nothing to {edit['op']}"
            sink.append(self.state())
            self.restore(source.pop())
        elif edit["op"] != "snapshot":
            before = self.state()
            if refusal := self.attempt(edit):
                self.restore(before)
                return refusal
            self.done.append(before)
            self.undone.clear()
        return None
