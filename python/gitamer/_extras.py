"""Optional dependencies."""

import importlib
from types import ModuleType


def require_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}, from gitamer's '{extra}' extra: pip install \".[{extra}]\""
        ) from error
