// The scripts of the page, for the tools that cannot read HTML.

import { readFileSync } from "node:fs";

export const PAGE = new URL("pomverify.html", import.meta.url);

/**
 * The script with this id, after as many empty lines as keep its line numbers.
 * @param {"checker" | "page"} id
 */
export function script(id) {
  const html = readFileSync(PAGE, "utf8");
  const start = html.indexOf(">", html.indexOf(`<script id="${id}"`)) + 1;
  return html.slice(0, start).replace(/[^\n]/g, "") + html.slice(start, html.indexOf("</script>", start));
}
