"""Set up the environment that builds the book and runs the tests: python .ci/install.py [FOLDER]

`make` runs this by itself. Run it by hand where there is no `make`, as on Windows.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WHICH = "import os, sys; print(os.path.realpath(sys.base_prefix), sys.version_info[:2])"


def interpreter(python):
    """Which Python this is, whether in an environment or not. None if it does not run."""
    try:
        return subprocess.check_output([str(python), "-c", WHICH])
    except (OSError, subprocess.CalledProcessError):
        return None


def install(python, *what, **options):
    # Building NumPy or LLVM from source takes long, and fails without their compilers.
    pip = [str(python), "-m", "pip", "install", "--quiet", "--only-binary", ":all:"]
    return subprocess.run([*pip, *what], cwd=ROOT, text=True, **options)


def main(folder, keep):
    """With `keep`, an environment that works stays, whichever Python made it."""
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    stamp, present = folder / "installed", interpreter(python)
    if not (present and (keep or present == interpreter(sys.executable))):
        if sys.version_info < (3, 11):  # noqa: UP036
            sys.exit("sisnet needs Python 3.11 or later: make PYTHON=python3.12")
        if (folder / "pyvenv.cfg").exists():
            print(f"Making {folder} again, with {sys.executable}", flush=True)
        elif folder.is_dir() and any(folder.iterdir()):
            sys.exit(f"{folder} holds files and is not a virtual environment: choose another")
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
            sys.exit(1)

    changed = max((ROOT / name).stat().st_mtime for name in ("requirements.txt", "pyproject.toml"))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    print(f"Installing into {folder}", flush=True)
    pinned = install(python, "-r", "requirements.txt", stderr=subprocess.PIPE)
    if pinned.returncode:
        print("\n".join(pinned.stderr.splitlines()[-1:]))
        print("The pins cannot be installed here. Trying the newest that can", flush=True)
        if install(python, "-e", ".[test]").returncode:
            sys.exit("That failed too. With a new Python, try an older one: make PYTHON=python3.13")
    stamp.touch()


if __name__ == "__main__":
    folders = [argument for argument in sys.argv[1:] if argument != "--keep"]
    main(Path(folders[0]).absolute() if folders else ROOT / ".venv", "--keep" in sys.argv)
