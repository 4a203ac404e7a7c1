"""The file of a learned start. It appears whole, and replaces no other unasked."""

import os
from collections.abc import Sequence
from pathlib import Path

from ...core.archives import write_archive
from ...environments.stored_policies import StoredPolicy
from ...errors import InputError
from ...scenarios.policy_files import PolicyFile
from ..results.storage import staging


def claim_file(out: str | os.PathLike[str], overwrite: bool) -> Path:
    """Make sure, before any work, that the start can go there."""
    path = Path(out)
    try:
        if path.suffix != ".npz" or path.is_dir():
            raise InputError(f"out: must name a file that ends in .npz, like start.npz, not {out}.")
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} already exists. Choose another file, or overwrite it with --force "
                "(overwrite=True in Python)."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another file.") from None
    with staging(path.parent):
        pass
    return path


def write_start(path: Path, start: Sequence[StoredPolicy], overwrite: bool) -> None:
    claim_file(path, overwrite)  # a file may have appeared during the training
    with staging(path.parent) as stage:
        write_archive(stage / path.name, PolicyFile(start).contents())
