"""Brings work from other folders into a workspace. Those folders stay as they are."""

import json
from contextlib import suppress
from pathlib import Path

from dashboard.state.launch import FIRST_SAMPLE
from dashboard.state.mappings import MappingShelf
from dashboard.state.storage import DamagedFileError, SavedFile, Shelf, Store, UnavailableError
from dashboard.state.work import Work
from dashboard.state.workspace import Workspace
from sched_core import read

# Release 1.0.0 kept a folder of such a name for each browser, on any server.
_BROWSER_FOLDERS = "[0-9a-f]" * 32


def merge_browser_folders(space: Workspace, root: Path) -> None:
    """Each folder once, so that a deleted scenario stays deleted. One that fails is tried again."""
    record = SavedFile(space.store.folder / "gathered.json")
    with space.lock:
        try:
            done: list[str] = []
            with suppress(DamagedFileError):
                done = record.news(lambda data: list(json.loads(data))) or []
            if new := [folder for folder in root.glob(_BROWSER_FOLDERS) if folder.name not in done]:
                done += [folder.name for folder in merge_folders(space, new)]
                if not space.save_error:
                    record.write(json.dumps(done).encode())
        except (OSError, UnavailableError) as error:
            space.notices.append(_left_behind(error))


def merge_folders(space: Workspace, folders: list[Path]) -> list[Path]:
    """Returns those that could be read. The latest work opens, unless the workspace has its own."""
    space.refresh()
    before, merged, works = len(space.scenarios), [], list[Work]()
    for folder in sorted(folders, key=_last_use, reverse=True):
        store = Store(folder)
        try:
            works += _read(space, store, "current").values()
            space.add(_read(space, store, "scenarios"))
            MappingShelf(space.store.folder).take_from(MappingShelf(folder))
            merged.append(folder)
        except UnavailableError as error:
            space.notices.append(_left_behind(error))
    own = [work for work in works if work.edited or not _is_opening_sample(work)]
    if space.is_empty and works:
        space.change(lambda _: (own or works)[0])
    for work in own:
        if not any(map(work.same_as, (space.work, *space.scenarios.values()))):
            space.keep(f"{work.draft.name}, from another browser", work)
    if len(space.scenarios) > before and (before or len(folders) > 1):
        space.notices.append("The work of your other browsers is now on the Scenarios page.")
    return merged


def _read(space: Workspace, store: Store, shelf: Shelf) -> dict[str, Work]:
    try:
        return store.news(shelf) or {}
    except DamagedFileError as error:
        space.notices.append(str(error))
        return {}


def _is_opening_sample(work: Work) -> bool:
    return work.draft.problem == read(FIRST_SAMPLE)


def _last_use(folder: Path) -> int:
    with suppress(OSError):
        return (folder / "current.json").stat().st_mtime_ns
    return 0


def _left_behind(error: Exception) -> str:
    return f"Some earlier work is not shown: {error}. Reload the page to try again."
