/** Most processors' assembly ends in `.asm`, so such a file becomes an SPU's only once the server has seen its text. */

import * as vscode from "vscode";
import type { Server } from "./server";

const LANGUAGE = "spu-asm";

export function claimAssembly(server: Server): vscode.Disposable {
  // A change of language opens the same document again, and the user's choice must stand.
  const claimed = new WeakSet<vscode.TextDocument>();

  async function claim(document: vscode.TextDocument): Promise<void> {
    if (document.uri.scheme !== "file" || !/\.(asm|code)$/i.test(document.uri.path) || claimed.has(document)) {
      return;
    }
    if ((await server.language(document.uri).catch(() => undefined)) === LANGUAGE && !document.isClosed) {
      claimed.add(document);
      await vscode.languages.setTextDocumentLanguage(document, LANGUAGE);
    }
  }

  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(claim),
    vscode.workspace.onDidSaveTextDocument(claim),
    server.onDidInform((method) => method === "initialized" && vscode.workspace.textDocuments.forEach(claim)),
  );
}
