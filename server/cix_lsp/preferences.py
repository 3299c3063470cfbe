"""The editor's settings. They arrive in three ways, each a layer that only its own next message replaces."""

from __future__ import annotations

from typing import Final

from cix.workspace.settings import KEYS, Settings, read_settings
from cix_lsp.positions import Json

SECTION: Final = "cix"
_INLAY_HINTS: Final = "inlayHints"


class Preferences:
    def __init__(self) -> None:
        self._initial: Json = {}
        self._pulled: Json = {}
        self._pushed: Json = {}
        self._was_pushed_among_others = False

    def take_initial(self, options: object) -> None:
        """Takes `initializationOptions`."""
        self._initial = _own_settings(options) or {}

    def take_pulled(self, answer: object) -> None:
        """Takes an answer to `workspace/configuration`."""
        self._pulled = _own_settings(answer) or {}

    def take_pushed(self, sent: object) -> None:
        """Takes the settings of `workspace/didChangeConfiguration`."""
        own = _own_settings(sent)
        if own is not None:
            self._pushed = own
            self._was_pushed_among_others = isinstance(sent, dict) and SECTION in sent and len(sent) > 1
        # Other servers' sections say nothing about ours, unless this editor sends all its sections together.
        # And a layer that only repeats the pulled one must not outlast it.
        elif not sent or self._was_pushed_among_others or self._pushed == self._pulled:
            self._pushed = {}

    def compiler_settings(self, folder: str) -> tuple[Settings, list[str]]:
        """Merges the layers, and lists what is wrong in them. Paths start from `folder`."""
        settings = Settings()
        messages: list[str] = []
        for layer in self._layers():
            # Editors send null or "" for a setting that is not set.
            table = {key: layer[key] for key in KEYS if layer.get(key) not in (None, "", [], {})}
            upper, mistakes = read_settings(table, folder)
            settings = upper.over(settings)
            messages += [message for _, message in mistakes]
        return settings, list(dict.fromkeys(messages))

    def inlay_hints(self) -> dict[str, bool]:
        """The kinds of hint that are switched on or off."""
        tables = [table for layer in self._layers() if isinstance(table := layer.get(_INLAY_HINTS), dict)]
        return {kind: value for table in tables for kind, value in table.items() if isinstance(value, bool)}

    def _layers(self) -> list[Json]:
        """The layers of settings, lowest first.

        A push announces a change, so the pulled layer may be behind it until it is asked for again.
        """
        return [self._initial, self._pulled, self._pushed]


def _own_settings(sent: object) -> Json | None:
    """Picks out our settings, which editors send either under `cix` or bare. None if there are none."""
    if not isinstance(sent, dict):
        return None
    if SECTION in sent:
        return sent[SECTION] if isinstance(sent[SECTION], dict) else {}
    return {key: sent[key] for key in (*KEYS, _INLAY_HINTS) if key in sent} or None
