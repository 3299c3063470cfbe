/** The text of the banner over a stale view. A decoration cannot wrap, so it is cut into rows that fit a narrow editor. */

const WIDTH = 24;
const MOST_ROWS = 8;
const ROW = new RegExp(`\\S.{0,${WIDTH - 1}}(?=\\s|$)|\\S{${WIDTH}}`, "gu");

/** Rows of equal width. The last ends in an ellipsis if there is no room for the rest. */
export function wrapNotice(text: string, room = MOST_ROWS): string[] {
  const rows = [...(text.match(ROW) ?? [])];
  const shown = rows.slice(0, Math.min(room, MOST_ROWS));
  return shown.map((row, index) => {
    const isCut = index === shown.length - 1 && shown.length < rows.length;
    return ` ${`${row.trimEnd()}${isCut ? "…" : ""}`.padEnd(WIDTH + 1)}`.replaceAll(" ", "\u00a0");
  });
}
