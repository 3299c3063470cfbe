"""The server inside the test's own process, where each step of its work is taken by hand."""

import json

from cix_lsp.diagnostics import Ledger
from cix_lsp.features import register_features
from cix_lsp.server import CixServer
from cix_lsp.transport import Connection
from cix_lsp.work_queue import WorkQueue


class Session(Connection):
    """Stands for the client too. `shown` has the diagnostics of each file that has any, by its path in the folder."""

    def __init__(self, folder, capabilities=None):
        super().__init__(-1, -1)
        self.folder = folder
        self.shown = {}
        self.published = []
        self._reply = None
        self._versions = 0
        self.server = CixServer(self, WorkQueue(0.0, 0.0))
        self.workspace = self.server.workspace
        self._ledger = Ledger(self.server)
        register_features(self.server)
        self.request("initialize", rootUri=folder.as_uri(), capabilities=capabilities or {})
        self.notify("initialized")

    def write(self, data):
        message = json.loads(data)
        if message.get("method") == "textDocument/publishDiagnostics":
            name = message["params"]["uri"].removeprefix(self.folder.as_uri() + "/")
            self.published.append(name)
            self.shown[name] = message["params"]["diagnostics"]
            if not self.shown[name]:
                del self.shown[name]
        elif "method" not in message:
            self._reply = message

    def write_pieces(self, pieces):
        self.write(b"".join(pieces))

    def uri(self, name):
        return (self.folder / name).as_uri()

    def notify(self, method, **params):
        self.server.inbox.receive([json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode()])

    def request(self, method, **params):
        self.start_request(method, **params)
        return self.reply()

    def start_request(self, method, **params):
        self._reply = None
        message = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        self.server.inbox.receive([json.dumps(message).encode()])

    def reply(self):
        while self._reply is None:
            self.work(1)
        return self._reply

    def command(self, name, file, **argument):
        return self.request("workspace/executeCommand", command=name, arguments=[{"uri": self.uri(file), **argument}])

    def open(self, name, text=None):
        text = (self.folder / name).read_text() if text is None else text
        item = {"uri": self.uri(name), "languageId": "cix", "version": 0, "text": text}
        self.notify("textDocument/didOpen", textDocument=item)

    def change(self, name, text):
        self._versions += 1
        document = {"uri": self.uri(name), "version": self._versions}
        self.notify("textDocument/didChange", textDocument=document, contentChanges=[{"text": text}])

    def close_file(self, name):
        self.notify("textDocument/didClose", textDocument={"uri": self.uri(name)})

    def look_at_disk(self):
        self.server.has_changed |= any(list(self.server.folders.find_changes()))

    def work(self, steps=-1):
        """Takes up to that many steps, as the loop would, and gives how many it took."""
        taken = 0
        while taken != steps and (self.server.has_changed or not self.server.queue.is_empty()):
            if self.server.has_changed:
                self.server.has_changed = False
                self._ledger.refresh()
            else:
                self.server.queue.run_slice()
            taken += 1
        return taken

    def messages(self):
        """Finishes the work, and gives what each file then shows."""
        self.work()
        return {name: [each["message"] for each in diagnostics] for name, diagnostics in self.shown.items()}
