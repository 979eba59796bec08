"""Copying the whole archive, and bringing a copy back. Neither ever loses a test or an issued report."""

import logging
import os
import shutil
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from permctl.archive.archive import Archive
from permctl.archive.database import FILE_NAME, Damaged, Database, default_folder
from permctl.archive.digests import of_row
from permctl.archive.merging import Merged, take_in
from permctl.errors import UserError

_FILE_ENDINGS = (".sqlite", ".sqlite3", ".db", ".bak")
_STALE_DRAFT_S = 86_400
# What a backup holds, each with its name and the format that brought it. Ids are left out of the comparison,
# since a merge can give a rig's test another.
_HOLDINGS = (
    ("test", 1, "SELECT id, id FROM sheets"),
    ("test", 1, "SELECT journal || '-' || test, line FROM records WHERE test > 0"),
    ("issued report", 2, "SELECT number || ' ' || revision, number, revision, kind, data FROM documents"),
    ("correction", 1, "SELECT rowid, unix_ms, change FROM corrections"),
)


def _file_at(place: Path) -> Path:
    """`place` is a file if it is one or is named like one, and otherwise a folder for `--data`."""
    place = place.expanduser()
    is_file = place.is_file() or (place.suffix.lower() in _FILE_ENDINGS and not place.is_dir())
    return place if is_file else place / FILE_NAME


def _folder(folder: Path | None) -> Path:
    return Path(folder or default_folder()).expanduser()


def _opened(path: Path) -> "closing[Database]":
    return closing(Database(path.parent, create=False, name=path.name))


def _journal_of(path: Path) -> Path:
    return path.with_name(path.name + "-journal")


def back_up(folder: Path | None, place: Path, overwrite: bool = False) -> Path:
    """Gives the copy's path. An archive of an older format is copied as it is, without being upgraded."""
    target = _file_at(place)
    with _opened(_folder(folder) / FILE_NAME) as database:
        if not database.format():
            raise UserError(f"there is no archive in {database.path.parent} to back up")
        if target.exists() and target.samefile(database.path):
            raise UserError(f"{target} is the archive itself; choose another place")
        if target.exists() and target.suffix.lower() not in _FILE_ENDINGS:
            raise UserError(f"{target} is a file of another kind; choose another name")
        if target.exists() and not overwrite:
            raise UserError(f"{target} exists; choose another name, or add --overwrite")
        if _journal_of(target).exists():  # SQLite would apply it to the copy
            raise UserError(f"{target} is an archive that is in use; choose another place")
        with _draft_for(target) as draft:
            _copy_checked(database, draft, target)
            if target.exists():
                _make_way(target, draft)
            _put_in_place(draft, target)
    return target


@contextmanager
def _draft_for(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".permctl-{os.getpid()}.archive")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        for left in target.parent.glob(".permctl-*.archive*"):  # by a program that was killed
            if time.time() - left.stat().st_mtime > _STALE_DRAFT_S:
                left.unlink()
        draft.write_bytes(b"")
        yield draft
    except OSError as error:
        raise UserError(f"cannot write {target}: {error.strerror}") from None
    except UserError as error:
        raise UserError(str(error).replace(str(draft), str(target))) from None
    finally:
        for path in (draft, _journal_of(draft)):
            with suppress(OSError):
                path.unlink()


def _copy_checked(source: Database, draft: Path, target: Path) -> None:
    source.copy_to(draft)
    try:
        with _opened(draft) as copy:
            copy.check()
    except UserError:
        source.check()
        raise UserError(f"the copy at {target} did not read back whole; its disk may be failing") from None


def _put_in_place(draft: Path, target: Path) -> None:
    os.replace(draft, target)
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _make_way(earlier: Path, draft: Path) -> None:
    """An earlier backup goes only if the new one has all that it has."""
    try:
        with _opened(earlier) as old, _opened(draft) as new:
            old.check()
            lacking = _lacking(old, new)
    except Damaged:
        logging.getLogger("permctl").warning(f"{earlier} was damaged, and is kept as {_set_aside(earlier)}")
        return
    if lacking:
        raise UserError(
            f"{earlier} has {lacking} that this archive lacks, so it was not replaced; choose another place, "
            "or take them in first with `permctl restore` or `permctl merge`"
        )


def _lacking(old: Database, new: Database) -> str:
    names: dict[str, set[object]] = {}
    for what, since, query in _HOLDINGS:
        held = Counter(of_row(*row[1:]) for row in new.each(query)) if new.format() >= since else Counter()
        for name, *content in old.each(query) if old.format() >= since else ():
            held[digest := of_row(*content)] -= 1
            if held[digest] < 0:
                names.setdefault(what, set()).add(name)
    return " and ".join(f"{len(found)} {what}{'s' * (len(found) > 1)}" for what, found in names.items())


def _set_aside(path: Path) -> Path:
    """Keeps a damaged file, and its journal, under another name. It stays in place until it is replaced."""
    names = (path.with_name(f"{path.stem}-damaged-{number}{path.suffix}") for number in count(1))
    aside = next(name for name in names if not name.exists())
    try:
        os.link(path, aside)
    except OSError:  # as on a memory stick
        shutil.copyfile(path, aside)
    if _journal_of(path).exists():
        os.replace(_journal_of(path), _journal_of(aside))
    return aside


@contextmanager
def _other(place: Path, folder: Path, salvage: bool = False) -> Iterator[Archive]:
    """Another archive, opened only for reading."""
    path = _file_at(place)
    if not path.is_file():
        raise UserError(f"there is no archive or backup at {place}")
    if (folder / FILE_NAME).exists() and path.samefile(folder / FILE_NAME):
        raise UserError(f"{path} is the archive itself; name another, or choose this one's with --data")
    try:
        with _opened(path) as database:
            if not database.format():
                raise UserError(f"{path} is empty")
            if not (salvage and database.has_digests()):
                database.check()
        other = Archive(path.parent, create=False, file=path.name, ours=False)
    except Damaged as error:
        if error.failure:
            raise
        advice = (
            "" if salvage else "; use an earlier backup, or take what is sound with `permctl merge --salvage`"
        )
        raise UserError(f"{path} is damaged, or is not an archive, so nothing was changed{advice}") from None
    with other:
        yield other


def merge(folder: Path | None, place: Path, salvage: bool = False) -> Merged:
    """Takes in another archive's tests and reports: all of them, or with `salvage` all that are sound."""
    with _other(place, _folder(folder), salvage) as other, Archive(folder) as archive:
        archive.database.check()
        return take_in(archive, other, salvage=salvage)


def restore(folder: Path | None, place: Path) -> Merged:
    """Afterwards the archive has all that the backup has, and all of its own that was sound."""
    target = _folder(folder) / FILE_NAME
    with _other(place, target.parent) as backup:
        try:
            # Opening it undoes whatever a crash left half written.
            with closing(Database(target.parent)) as database:
                database.check()
                is_empty, is_damaged = not database.format(), False
        except Damaged:
            is_empty, is_damaged = False, True
        if not (is_empty or is_damaged):
            with Archive(target.parent) as archive:
                return take_in(archive, backup, is_own=True)
        with _draft_for(target) as draft:
            _copy_checked(backup.database, draft, target)
            with Archive(draft.parent, file=draft.name) as archive:
                merged = Merged(tests=[test_id for test_id, *_ in archive.database.read("tests")])
                merged.issues = archive.database.value("SELECT count(*) FROM issues")
                if is_damaged:
                    _salvage(target, archive, merged)
            merged.set_aside = _set_aside(target) if is_damaged else None
            _journal_of(target).unlink(missing_ok=True)
            _put_in_place(draft, target)
        return merged


def _salvage(damaged: Path, archive: Archive, merged: Merged) -> None:
    try:
        with _opened(damaged) as database:
            if not database.has_digests():
                raise Damaged(damaged)
        other = Archive(damaged.parent, create=False, file=damaged.name, ours=False)
    except Damaged:
        advice = "if reports were signed since, set a new report prefix, or their numbers will be used again"
        merged.lost.append(f"whatever was added after the backup was made; {advice}")
        return
    with other:
        saved = take_in(archive, other, is_own=True, salvage=True)
    merged.salvaged, merged.lost = saved.tests, saved.lost
