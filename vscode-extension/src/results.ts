/** What the server's commands answer. */

import type { Range } from "vscode-languageclient/node";

export interface Problem {
  uri: string;
  range: Range;
  message: string;
}

export interface Emitted {
  target: string;
  /** Null if there are errors. */
  text: string | null;
  sourceMap: { line: number; uri: string; range: Range }[];
  errors: Problem[];
}

export interface Settings {
  target: string;
  optimize: 0 | 1;
}
