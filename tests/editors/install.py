"""Installs the editors that the tests drive, from conda-forge, into `.tools/` or the folder named by CIX_TOOLS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EDITORS = Path(os.environ.get("CIX_TOOLS") or ROOT / ".tools").resolve() / "editors"
PACKAGES = ["code-server=4.114", "nvim=0.12", "helix=25.07", "tmux"]


def find_chromium():
    names = [os.environ.get("CIX_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def install_editors():
    stamp, wanted = EDITORS / "installed", " ".join(PACKAGES)
    if stamp.exists() and stamp.read_text() == wanted:
        return
    if shutil.which("micromamba") is None:
        sys.exit(f"The editor tests need micromamba on PATH, to install {wanted} from conda-forge.")
    print(f"Installing {wanted} into {EDITORS}", flush=True)
    action = "install" if (EDITORS / "conda-meta").exists() else "create"
    command = ["micromamba", action, "--yes", "--quiet", "--prefix", EDITORS, "--channel", "conda-forge", *PACKAGES]
    if subprocess.run(command).returncode != 0:
        sys.exit(f"micromamba could not install {wanted}; its reason is above.")
    stamp.write_text(wanted)


if __name__ == "__main__":
    install_editors()
    if find_chromium() is None:
        sys.exit(
            "The VS Code tests need Chromium on PATH, or named by CIX_CHROMIUM.\n"
            "On Debian: apt-get install chromium fonts-dejavu-core"
        )
