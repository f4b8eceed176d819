"""The failures that a user can cause and mend."""

from tcliques.notices.mentions import for_python, for_shell, options_in

# It heads the flags that settle several things. The command line puts its own words before them.
ALL_TOGETHER = "All together:\n  "


class Error(Exception):
    """A failure with a `cause` and, where there is one, a `remedy`.

    `options` holds the keywords that those two mention.
    """

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(for_shell(cause), for_shell(remedy))  # as the command line prints them
        self.marked = cause, remedy  # to build another message from
        self.cause, self.remedy = for_python(cause), for_python(remedy)
        self.options = options_in(f"{cause}\n{remedy}")

    def __str__(self) -> str:
        gap = "\n" if "\n" in self.cause else " "
        return f"{self.cause}{gap}{self.remedy}".strip()


class UsageError(Error):
    """An option or argument makes no sense."""


class InputError(Error):
    """The edges cannot be read."""


class SkippedRowsError(InputError):
    """A stream was followed to its end, but some of its rows were bad."""


class StoreError(Error):
    """The store is missing, foreign, locked or full, or holds other data."""
