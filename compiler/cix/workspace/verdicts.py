"""The diagnostics of every program that holds one of a set of files, kept up to date at the cost of what changed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Final

from cix.source.diagnostics import ERROR, Diagnostic
from cix.source.fibers import in_fiber
from cix.source.files import FileError
from cix.workspace.merging import Opinion, merged, opinions
from cix.workspace.workspace import Workspace

_CLEAN: Final[list[Diagnostic]] = []


class Verdict:
    """What the check of one program found."""

    def __init__(self, paths: list[str], diagnostics: list[Diagnostic], by_file: dict[str, list[Diagnostic]]) -> None:
        """`paths` are the program's files, the root first."""
        # In source order.
        self.diagnostics: Final = diagnostics
        # For each file that the program holds or reports on.
        self.by_file: Final = dict.fromkeys(paths, _CLEAN) | by_file
        # For each file that has any, but the root.
        self.errors_below: Final[dict[str, list[Diagnostic]]] = {}
        for path, found in by_file.items():
            if path != paths[0] and (errors := [each for each in found if each.severity == ERROR]):
                self.errors_below[path] = errors

    def has_errors(self) -> bool:
        return any(each.severity == ERROR for each in self.diagnostics)


_NO_VERDICT: Final = Verdict([], [], {})


class Verdicts:
    """Keeps each program's verdict, which outlasts its unit. A workspace can have only one, since it takes the changes.

    The programs are the roots that include a *subject*, and each subject that none of its roots holds.
    Every generator here may be given up at any `yield`, and must be once the workspace has changed.
    """

    def __init__(self, workspace: Workspace, on_failure: Callable[[Exception, str], None]) -> None:
        self._workspace: Final = workspace
        self._on_failure: Final = on_failure
        self._subjects: list[str] = []
        self._by_root: Final[dict[str, Verdict]] = {}
        # For each file, the programs whose verdicts have it.
        self._holders: Final[dict[str, set[str]]] = {}
        # Kept for files that several programs hold, so that an open library adds nothing to a keystroke in a program.
        self._opinions: Final[dict[str, list[Opinion]]] = {}
        self._outdated: Final[dict[str, None]] = {}
        # The programs whose check ended in a fault of ours. They are tried again after any change.
        self._failed: Final[set[str]] = set()
        # The state of the include graph for which the programs were last listed, unless that must be done again.
        self._listed_at: int | None = None
        # How many subjects the listing in hand has dealt with.
        self.progress = 0
        self._is_untidy = False
        # The files whose diagnostics may have changed. Whoever shows them takes them out.
        self.touched: Final[set[str]] = set()

    def take_changes(self, subjects: list[str]) -> None:
        """Finds the programs that the workspace's changes have outdated. Other subjects must come in a new list."""
        changed = self._workspace.take_changes()
        if changed is None:
            self._outdated.update(dict.fromkeys(self._by_root))
        else:
            for path in changed:
                self._outdated.update(dict.fromkeys(self._holders.get(path, ())))
        self._outdated.update(dict.fromkeys(self._failed))
        self._failed.clear()
        if subjects is not self._subjects:
            self._subjects, self._listed_at = subjects, None

    def check_programs_of(self, path: str) -> Iterator[str | None]:
        """Brings the programs that hold a file up to date. Yields between steps, and each root once it is checked."""
        if self._is_listed():
            holders = self._holders.get(path, set())
            for root in [root for root in self._outdated if root in holders]:
                yield from self._check(root)
            if self._is_listed():
                return
        for root in self._workspace.possible_roots(path):
            if root in self._outdated or root not in self._by_root:
                yield from self._check(root)
        if not self._holding_roots(path) and (path in self._outdated or path not in self._by_root):
            yield from self._check(path)

    def check_all(self) -> Iterator[str | None]:
        """Brings every program up to date, and yields as `check_programs_of` does."""
        while True:
            if not self._is_listed():
                yield from self._list_programs()
            if not self._outdated:
                return
            for root in list(self._outdated):
                yield from self._check(root)

    def check_now(self, subjects: list[str]) -> None:
        self.take_changes(subjects)
        for _ in self.check_all():
            pass

    def tidy(self) -> bool:
        """Frees what no program needs, once all are up to date. If True, they have been outdated again."""
        if not (self._is_untidy or self._workspace.is_untidy()):
            return False
        self._is_untidy = False
        return self._workspace.tidy(set(self._by_root), self._holders)

    def of(self, root: str) -> Verdict:
        return self._by_root.get(root, _NO_VERDICT)

    def programs(self, path: str) -> list[str]:
        """Lists the programs that have a say about a file."""
        roots = self._holding_roots(path)
        return roots or ([path] if path in self._by_root else sorted(self._holders.get(path, ())))

    def opinions(self, path: str) -> list[Opinion]:
        found = self._opinions.get(path) if self._is_listed() else None
        if found is None:
            by_root = {root: self._by_root[root].by_file[path] for root in self.programs(path)}
            found = opinions(by_root)
            if len(by_root) > 1:
                self._opinions[path] = found
        return found

    def diagnostics_in(self, path: str) -> list[Diagnostic]:
        return merged(self.opinions(path))

    def _is_listed(self) -> bool:
        return self._listed_at == self._workspace.roots_revision()

    def _holding_roots(self, path: str) -> list[str]:
        holders = self._holders.get(path, set())
        return [root for root in self._workspace.possible_roots(path) if root in holders]

    def _list_programs(self) -> Iterator[str | None]:
        """Checks the programs of every subject, and forgets all others."""
        workspace = self._workspace
        revision, roots = workspace.roots_revision(), set[str]()
        for index, path in enumerate(self._subjects + sorted(workspace.files.open_sources())):
            self.progress = min(index, len(self._subjects))
            if index >= len(self._subjects) or workspace.files.plain_buffer(path) is None:
                yield from self.check_programs_of(path)
                roots.update(workspace.possible_roots(path))
                if not self._holding_roots(path):
                    roots.add(path)
            yield None
        for root in self._by_root.keys() - roots:
            self._record(root, _NO_VERDICT)
        # Who has a say about a shared file follows the graph, even where no verdict has changed.
        self.touched.update([path for path, holders in self._holders.items() if len(holders) > 1])
        self._opinions.clear()
        self._listed_at, self._is_untidy = revision, True

    def _check(self, root: str) -> Iterator[str | None]:
        verdict = Verdict([root], [], {})
        try:
            unit = yield from in_fiber(partial(self._workspace.visit, root))
            while not unit.analyse_some(1):
                yield None
            paths = [document.path for document in unit.sources.documents]
            verdict = Verdict(paths, unit.diagnostics(), unit.diagnostics_by_file())
        except Exception as error:
            if not isinstance(error, FileError):
                self._failed.add(root)
            self._on_failure(error, root)
        self._record(root, verdict)
        yield root

    def _record(self, root: str, verdict: Verdict) -> None:
        """Takes in a program's new verdict, or forgets the program."""
        former = self._by_root.pop(root, _NO_VERDICT).by_file
        self._outdated.pop(root, None)
        if verdict is not _NO_VERDICT:
            self._by_root[root] = verdict
        for path, diagnostics in verdict.by_file.items():
            if former.get(path) != diagnostics:
                self.touched.add(path)
                self._opinions.pop(path, None)
            if path not in former:
                self._holders.setdefault(path, set()).add(root)
                self._listed_at = None
        for path in former.keys() - verdict.by_file.keys():
            self.touched.add(path)
            self._listed_at = None
            self._holders[path].remove(root)
            if not self._holders[path]:
                del self._holders[path]
