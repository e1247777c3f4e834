"""One line of cause and remedy, from whatever an engine raised."""

import errno
import re
import traceback
from pathlib import Path

from sulcflow.execution.processes import LOST

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain(error: BaseException, log: Path | None = None) -> str:
    """Engines pass a step's error on as the text of its traceback, so that text is what is searched."""
    text = "".join(traceback.format_exception(error))
    if found := re.findall(r"errors\.InputError: (.+)", text):
        return found[-1].strip()
    if found := re.findall(r"\[Errno (\d+)\] ([^:\n]+)(?:: '(.+?)')?", text):
        number, cause, path = found[-1]
        if any(int(code) in _FULL for code, _, _ in found):
            return (
                f"{path + ': ' if path else ''}the disk is full, or over its quota. "
                "Free some space for the output and work folders, and run again."
            )
        if path and int(number) in (errno.EACCES, errno.EROFS, errno.EPERM, errno.ENOTDIR, errno.EEXIST, errno.EISDIR):
            return f"{path}: {cause.lower()}. Choose a folder that you can read and write."
    if re.search(r"OSError: (\d+ requested and \d+ written|Not enough free space)", text):
        return "the disk is full. Free some space for the output and work folders, and run again."
    if "MemoryError" in text or "BrokenProcessPool" in text:
        return LOST
    last = [line.strip() for line in text.splitlines() if re.match(r"\s*[\w.]+(Error|Exception)\b", line)] or [
        repr(error)
    ]
    return f"an unexpected error occurred ({last[-1][:200]}). Please report it{f', with {log}' if log else ''}."
