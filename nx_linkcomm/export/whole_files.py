"""Writing a file all at once or not at all."""

import os
import secrets
import shutil
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path` and then rename, so that a full disk or Ctrl-C leaves no half file."""
    target = Path(os.path.realpath(path))  # A link goes on pointing to its file.
    if path.exists() and not _can_replace(target):
        path.write_bytes(content)
        return
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _can_replace(file: Path) -> bool:
    """A pipe or a device must stay what it is, and a read-only file must stay protected."""
    return file.is_file() and os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)
