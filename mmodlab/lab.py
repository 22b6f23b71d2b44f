"""Opening JupyterLab on the notebooks."""

import os
import subprocess
import sys
from pathlib import Path

from mmodlab import bundled
from mmodlab.errors import InputError, located

DEFAULT_FOLDER = "mmodlab-notebooks"
LARGEST_UPLOAD_BYTES = 250_000_000


def open_lab(folder: str | None, jupyter_flags: list[str]) -> int:
    """Run JupyterLab until it is stopped. A checkout's own notebooks are opened in place."""
    if folder is None and not bundled.IS_INSTALLED:
        notebooks = bundled.NOTEBOOKS
    else:
        notebooks = Path(folder or DEFAULT_FOLDER).expanduser().resolve()
        for kept in copy_notebooks(notebooks):
            print(f"Keeping your {kept}. Move it away to get the bundled one.", file=sys.stderr)
    first = min(file.name for file in bundled.NOTEBOOKS.glob("*.ipynb"))
    settings = {
        "--ServerApp.root_dir": notebooks,
        "--LabApp.default_url": f"/lab/tree/{first}",
        # The usual limit of 10 MB would drop an uploaded mesh without a word.
        "--ServerApp.tornado_settings": {"websocket_max_message_size": LARGEST_UPLOAD_BYTES},
    }
    given = {flag.partition("=")[0] for flag in jupyter_flags}  # JupyterLab refuses a repeat
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    command = [sys.executable, "-P", "-m", "jupyterlab", *ours, *jupyter_flags]
    if os.name == "posix":  # become JupyterLab, so that Ctrl-C and kill reach it
        os.execv(sys.executable, command)
    return subprocess.call(command)


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks that `folder` lacks. Returns those it holds in another version."""
    from mmodlab.formats.files import replacing  # it loads NumPy, which --help must not

    kept = []
    for original in sorted(bundled.NOTEBOOKS.glob("*.ipynb")):
        copy = folder / original.name
        with located(copy):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                if not copy.exists():
                    with replacing(copy) as temporary:
                        temporary.write_bytes(original.read_bytes())
                elif copy.read_bytes() != original.read_bytes():
                    kept.append(copy)
            except OSError as error:
                raise InputError(
                    f"cannot be used ({error.strerror}). Choose another folder."
                ) from error
    return kept
