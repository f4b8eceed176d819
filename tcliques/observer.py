"""How the library tells its caller what is going on."""


class Observer:
    """Ignores everything. The command line overrides these methods to draw on stderr."""

    def notice(self, text: str) -> None:
        """Something worth knowing, such as how a file was read."""

    def warning(self, text: str) -> None:
        """Something that changes how far the result can be trusted."""

    def phase(self, title: str, unit: str = "") -> None:
        """A long step begins, and the one before it ends. It counts in `unit`s, such as rows."""

    def progress(self, fraction: float | None, count: int = 0) -> None:
        """The current phase is `fraction` done (None if unknown) and has made `count` units."""


SILENT = Observer()
