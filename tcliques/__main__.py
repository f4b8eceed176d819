"""The `tcliques` program."""

import os
import sys


class _WithoutPandas:
    """Arrow and DuckDB load pandas if they find it, which takes longer than most commands do."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def main() -> None:
    sys.meta_path.insert(0, _WithoutPandas)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would only spin
    try:
        from tcliques.cli.app import app

        app(prog_name="tcliques")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
