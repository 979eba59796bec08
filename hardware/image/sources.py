"""MicroPython, the Pico SDK and TinyUSB, from Debian 13's packages. Nothing is installed on the computer."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from permctl.errors import UserError

RELEASE = "trixie"
KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
_LIBRARIES = {"pico-sdk": "pico-sdk-source", "tinyusb": "tinyusb-source"}

# Each is a file, a pattern that must occur in it, and what takes its place.
_EDITS = (
    # Debian leaves mbedtls out of the source, and the firmware needs none of what rests on it.
    ("ports/rp2/CMakeLists.txt", r"(?i).*mbedtls.*\n", ""),
    ("ports/rp2/mpconfigport.h", r"(#define MICROPY_(SSL_MBEDTLS|PY_HASHLIB_SHA1|PY_CRYPTOLIB)) .*", r"\1 0"),
    # Before 1.26.1, a write to USB never returns once the cable is out and the buffer is full.
    ("shared/tinyusb/mp_usbd_cdc.c", r"i \+= n2;", r"\g<0> if (n2 == 0) { break; }"),
)


def run(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-25:])
        raise UserError(f"{command[0]} failed:\n{ending}")
    return done.stdout


def mirror() -> str:
    """The one that apt already uses for Debian's own packages."""
    if named := os.environ.get("DEBIAN_MIRROR"):
        return named
    found = run(
        "apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"
    ).split()
    if not found:
        raise UserError("apt knows no Debian mirror; run `apt-get update`, or name one in DEBIAN_MIRROR")
    return found[0]


def _download(folder: Path) -> None:
    """With lists of its own, so that apt's stay as they are and root is not needed."""
    (folder / "lists" / "partial").mkdir(parents=True)
    place = f"[signed-by={KEYRING}] {mirror()} {RELEASE} main"
    (folder / "sources.list").write_text(f"deb {place}\ndeb-src {place}\n", encoding="utf-8")
    (folder / "apt.conf").write_text(
        f'Dir::Etc::SourceList "{folder}/sources.list"; Dir::Etc::SourceParts "-";\n'
        f'Dir::State::Lists "{folder}/lists"; Dir::State::Status "/dev/null"; Dir::Cache "{folder}";\n'
        'Acquire::Languages "none"; APT::Update::Error-Mode "any";\n'
        "#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n",
        encoding="utf-8",
    )
    for words in (
        ["update"],
        ["download", *_LIBRARIES.values()],
        ["source", "--download-only", "micropython"],
    ):
        run("apt-get", "-c", "apt.conf", *words, folder=folder)


def fetch(tree: Path) -> None:
    """Leaves MicroPython's source there, ready to build. The folder appears only once it is whole."""
    scratch = tree.with_name("download")
    shutil.rmtree(scratch, ignore_errors=True)
    _download(scratch)
    draft = scratch / "micropython"
    draft.mkdir()
    run("tar", "-xf", next(scratch.glob("micropython_*.orig.tar.*[!c]")), "--strip-components=1", "-C", draft)
    for name, package in _LIBRARIES.items():
        run("dpkg-deb", "--extract", next(scratch.glob(f"{package}_*.deb")), scratch)
        (scratch / "usr" / "src" / name).replace(draft / "lib" / name)
    (draft / "lib" / "micropython-lib" / "README.md").touch()  # the build looks for it; nothing else is used
    for name, pattern, replacement in _EDITS:
        text, count = re.subn(pattern, replacement, (draft / name).read_text(encoding="utf-8"))
        if not count:
            raise UserError(f"Debian's MicroPython has changed: {name} has no `{pattern}`")
        (draft / name).write_text(text, encoding="utf-8")
    draft.rename(tree)
    shutil.rmtree(scratch)
