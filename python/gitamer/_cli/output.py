"""Writes results whole or not at all."""

import contextlib
import io
import os
import shutil
from pathlib import Path
from typing import Any

import gitamer as gm


def check_writable(path: Path | None, *inputs: object) -> None:
    """Fails before the work, rather than after it."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise gm.InputError(f"cannot write {path}: it must be a file in a folder that exists")
    if path.exists() and any(
        isinstance(source, Path) and source.exists() and path.samefile(source) for source in inputs
    ):
        raise gm.InputError(f"{path} is also an input; choose another name for the output")


def as_png(figure: Any) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def write_whole(path: Path, content: bytes) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(content)
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.touch()
        if target.exists():
            with contextlib.suppress(PermissionError, AttributeError):  # not ours to give away, or on Windows
                os.chown(draft, target.stat().st_uid, target.stat().st_gid)
        with draft.open("wb") as file:
            if target.exists():  # before there is anything to read
                shutil.copymode(target, draft)
            file.write(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
