import * as vscode from "vscode";
import type { Choices } from "./results";

const KEY = "overrides";

/** What the user has picked in the status bar, by the URI of a program's root. It is kept outside the project. */
export class Overrides {
  constructor(private readonly storage: vscode.Memento) {}

  all(): Record<string, Partial<Choices>> {
    return this.storage.get(KEY, {});
  }

  of(root: vscode.Uri): Partial<Choices> {
    return this.all()[root.toString()] ?? {};
  }

  async set(root: vscode.Uri, choices: Partial<Choices>): Promise<void> {
    const isEmpty = Object.values(choices).every((value) => value === undefined);
    const others = Object.entries(this.all()).filter(([uri]) => uri !== root.toString());
    await this.storage.update(KEY, Object.fromEntries(isEmpty ? others : [...others, [root.toString(), choices]]));
  }

  roots(): vscode.Uri[] {
    return Object.keys(this.all()).map((uri) => vscode.Uri.parse(uri));
  }
}
