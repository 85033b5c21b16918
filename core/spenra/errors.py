"""The failures that a user is told about in plain words."""

from pathlib import Path

_FLAGS = {"roles": "role"}  # where a flag is not spelled as its option


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is shown as it stands."""


class AmbiguousInputError(InputError):
    """A file that can be read in more than one way.

    `option` is the field of `ReadOptions` that settles it. `question` suits a dialog, and the
    message adds the command-line flag.
    """

    def __init__(self, question: str, option: str) -> None:
        super().__init__(question, option)
        self.question = question
        self.option = option

    def __str__(self) -> str:
        return f"{self.question} Use --{_FLAGS.get(self.option, self.option)}."


class LabFileError(InputError):
    """One of the lab's own files is damaged, which no way of reading a recording can mend."""


class CancelledError(Exception):
    """Raised by a progress callback to stop the work that called it."""


class EventsFileError(InputError):
    """A table of events was opened in place of a recording."""

    def __init__(self, events: str, recording: str | None) -> None:
        super().__init__(events, recording)
        self.events = events
        self.recording = recording  # the file beside it that it belongs to

    def __str__(self) -> str:
        what = "This is a table of events, and holds no beats."
        if self.recording:
            return f"{what} Open {Path(self.recording).name}, which finds it by itself."
        return f"{what} Open its recording, and give this file with --events."
