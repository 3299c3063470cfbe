/**
 * Moves a line left once it turns out to be a `case` or the brace of the statement above, or to follow nested statements
 * that have no braces. The rules of a language's configuration see too little: they would also move the first `case`
 * of a `switch`, and misplace its closing brace.
 */

import * as vscode from "vscode";

const LABEL = /^\s*(case\b.*|default\s*):/;
const HEADER = /^\s*(\}\s*)?(else|do|(else\s+)?(if|for|while)\s*\(.*\))\s*(\/\/.*)?$/;
/** The editor refuses an edit that the next key has overtaken. */
const ATTEMPTS = 20;

export function outdentWhileTyping(): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges: [change, other], reason }) => {
    const editor = vscode.window.activeTextEditor;
    const isTyping = change !== undefined && other === undefined && reason === undefined;
    if (!isTyping || document.languageId !== "cix" || editor?.document !== document) {
      return;
    }
    const isNewLine = /^\r?\n[ \t]*$/.test(change.text);
    const line = document.lineAt(change.range.start.line + Number(isNewLine));
    const model = isNewLine ? outermostHeader(document, line.lineNumber - 1) : modelOf(document, line, change.text);
    if (model && indentOf(model).length < indentOf(line).length && isAutoIndentOn(document)) {
      void outdent(editor, line, indentOf(model).length);
    }
  });
}

/** Cuts the line's indentation to that length, along with any lines that are typed after it meanwhile. */
async function outdent(editor: vscode.TextEditor, line: vscode.TextLine, length: number): Promise<void> {
  const { document } = editor;
  const [old, first, linesBelow] = [indentOf(line), line.lineNumber, document.lineCount - line.lineNumber - 1];
  const move = (edit: vscode.TextEditorEdit) => {
    for (let number = first; number < document.lineCount - linesBelow; number++) {
      if (document.lineAt(number).text.startsWith(old)) {
        edit.delete(new vscode.Range(number, length, number, old.length));
      }
    }
  };
  for (let attempt = 0; attempt < ATTEMPTS && first < document.lineCount; attempt++) {
    const isUnmoved = document.lineAt(first).text.startsWith(line.text.slice(0, old.length + 1));
    if (!isUnmoved || (await editor.edit(move, { undoStopBefore: false, undoStopAfter: false }))) {
      return;
    }
  }
}

function isAutoIndentOn(document: vscode.TextDocument): boolean {
  return ["advanced", "full"].includes(vscode.workspace.getConfiguration("editor", document).get("autoIndent", "full"));
}

function indentOf(line: vscode.TextLine): string {
  return line.text.slice(0, line.firstNonWhitespaceCharacterIndex);
}

/** The first of the headers, such as `if (x)`, whose body is the statement on that line. */
function outermostHeader(document: vscode.TextDocument, statement: number): vscode.TextLine | undefined {
  let top = document.lineAt(statement);
  while (top.lineNumber > 0 && /;\s*(\/\/.*)?$/.test(document.lineAt(statement).text)) {
    const above = document.lineAt(top.lineNumber - 1);
    if (!HEADER.test(above.text) || indentOf(above).length >= indentOf(top).length) {
      break;
    }
    top = above;
  }
  return top.lineNumber < statement ? top : undefined;
}

/** The line above whose indentation this one should take, now that it has been typed in. */
function modelOf(document: vscode.TextDocument, line: vscode.TextLine, typed: string): vscode.TextLine | undefined {
  const isLabel = typed === ":" && LABEL.test(line.text) && line.text.trimEnd().endsWith(":");
  const isBrace = /^\{\}?$/.test(typed) && line.text.trim() === typed;
  const first = isLabel ? 0 : isBrace ? Math.max(line.lineNumber - 1, 0) : line.lineNumber;
  for (let number = line.lineNumber - 1; number >= first; number--) {
    const above = document.lineAt(number);
    const isCode = !/^\s*(#|\/\/|$)/.test(above.text);
    if (isCode && above.firstNonWhitespaceCharacterIndex < line.firstNonWhitespaceCharacterIndex) {
      return (isLabel ? LABEL : HEADER).test(above.text) ? above : undefined;
    }
  }
  return undefined;
}
