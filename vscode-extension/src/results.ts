/** What the server's commands and the debug adapter's own requests answer. */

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

/** The assembly that the debugger runs, and the line of a frame's instruction. */
export interface Debugged extends Emitted {
  line: number;
}

export interface Programs {
  /** The URIs of their roots. */
  programs: string[];
  current: string;
}

export interface Settings {
  target: string;
  optimize: 0 | 1;
}
