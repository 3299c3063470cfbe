import type * as vscode from "vscode";

/** Where a file is after it, or a folder above it, has been renamed. Undefined if it has stayed. */
export function afterRename(file: vscode.Uri, event: vscode.FileRenameEvent): vscode.Uri | undefined {
  const move = event.files.find(({ oldUri }) => `${file}/`.startsWith(`${oldUri}/`));
  return move?.newUri.with({ path: move.newUri.path + file.path.slice(move.oldUri.path.length) });
}
