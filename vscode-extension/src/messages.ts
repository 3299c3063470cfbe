import * as path from "node:path";
import * as vscode from "vscode";
import type { Problem } from "./results";

export function messageOf(error: unknown): string {
  return inert(error instanceof Error ? error.message : String(error));
}

export function describeProblem(problem: Problem): string {
  return `${nameOf(vscode.Uri.parse(problem.uri))}:${problem.range.start.line + 1}: ${problem.message}`;
}

export function nameOf(uri: vscode.Uri): string {
  return path.posix.basename(uri.path);
}

/** A notification turns `[text](command:...)` into a link, even where it quotes a file's name or its text. */
function inert(text: string): string {
  return text.replaceAll("](", "] (");
}
