"""Writing files so that a failure leaves the old one whole."""

from __future__ import annotations

import os
import shutil
import uuid
from pathlib import Path

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write beside `path`, then rename. Text is stored as UTF-8."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    if Path(path).is_char_device() or Path(path).is_fifo():  # renaming would replace the device
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from error
    finally:
        if draft.exists():
            draft.unlink()
