"""A real file system, small enough to fill."""

import errno
import shutil
import subprocess
from contextlib import contextmanager

import pytest


@contextmanager
def small_disk(folder, megabytes):
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a tmpfs is not allowed here: it needs root, on Linux")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk, leaving=0):
    """Take every free byte but those, as another program might. Returns the file that has them."""
    filler = disk / "filler"
    with filler.open("ab", buffering=0) as file:
        with pytest.raises(OSError) as raised:
            while True:
                file.write(bytes(1 << 16))
        assert raised.value.errno == errno.ENOSPC
        file.truncate(file.tell() - leaving)
    return filler
