/** Links to the places that the compiler names in a terminal. VS Code's own start after the last space in a path. */

import * as fs from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";

/** Where a place ends. It starts with the line, or after an `at` in a backtrace. */
const PLACE_END = /\.(?:cix|i?asm|code)(?=:(\d+):(\d+))/gi;
const PLACE_START = /^| at /g;

interface Link extends vscode.TerminalLink {
  file: string;
  position: vscode.Position;
}

/** `runFolder` gives the folder of the last run, since a task's terminal does not tell its own. */
export function provideLinks(runFolder: () => string | undefined): vscode.Disposable {
  return vscode.window.registerTerminalLinkProvider({
    provideTerminalLinks({ line }): Link[] {
      const folders = [runFolder() ?? [], (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath)];
      return [...line.matchAll(PLACE_END)].flatMap((end) => linkEndingAt(line, end, folders.flat()) ?? []);
    },
    async handleTerminalLink({ file, position }: Link) {
      await vscode.window.showTextDocument(vscode.Uri.file(file), { selection: new vscode.Range(position, position) });
    },
  });
}

function linkEndingAt(line: string, match: RegExpExecArray, folders: string[]): Link | undefined {
  const [ending, row, column] = match;
  const text = line.slice(0, match.index + ending.length);
  for (const start of text.matchAll(PLACE_START)) {
    const startIndex = start.index + start[0].length;
    const name = text.slice(startIndex);
    // Any other name is left to VS Code, which knows a shell's current folder.
    const paths = name.includes(" ") ? folders.map((folder) => path.resolve(folder, name)) : [];
    const file = paths.find((each) => fs.existsSync(each));
    if (file !== undefined) {
      const position = new vscode.Position(Math.max(Number(row) - 1, 0), Math.max(Number(column) - 1, 0));
      return { startIndex, length: `${name}:${row}:${column}`.length, file, position };
    }
  }
  return undefined;
}
