"""The same as the `gridagora` command. With no arguments, it runs the main job."""

import importlib.util
import sys
from pathlib import Path


def _load_this_checkout() -> None:
    """The clone is the package, whatever its folder is called, installed or not."""
    root = Path(__file__).resolve().parent
    spec = importlib.util.spec_from_file_location("gridagora", root / "__init__.py")
    assert spec and spec.loader
    sys.modules["gridagora"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["gridagora"])


# Worker processes load this file again under another name, and need the package too.
if __name__ in ("__main__", "__mp_main__"):
    _load_this_checkout()

if __name__ == "__main__":
    try:
        from gridagora.cli.main import main

        main()
    except ModuleNotFoundError as error:
        sys.exit(f"{error}. Run `make install` and use .venv/bin/python, or `pip install .`.")
