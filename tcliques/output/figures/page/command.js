// The command that makes a page of just one search.

const FLAGS = { search: "--vertex", place: "--place", value: "--has" };
const MOST_NAME_LETTERS = 40;

// Double quotes serve in every shell, unless the text has something that one would expand in them.
function forShell(text) {
  if (/^[\w.:=+-]+$/.test(text)) return text;
  return /[$`"\\!%]/.test(text) ? `'${text.replaceAll("'", `'"'"'`)}'` : `"${text}"`;
}

// A name that tells of the search. It ends in a digest of the command, since the words lose much.
function fileName(texts, command) {
  const words = texts.join(" ").normalize("NFKD").replace(/\p{M}/gu, "").match(/[A-Za-z0-9]+/g) ?? [];
  const digest = [...command].reduce((sum, letter) => Math.imul(sum ^ letter.codePointAt(0), 16777619), 2166136261);
  return `${["cliques", ...words].join("-").slice(0, MOST_NAME_LETTERS)}-${(digest >>> 0).toString(36)}.html`;
}

// A term that stands for several texts is left out. With nothing to narrow the page, it is empty.
function plotCommand({ commands, bounds }, clock, period, catalogues, found) {
  const options = Object.entries(found).flatMap(([box, terms]) =>
    terms.flatMap(({ term, numbers }) => (numbers.length > 1 ? [] : [[FLAGS[box], catalogues[box].texts[numbers[0]] ?? term]])),
  );
  if (period.isLimited) {
    const range = clipped(period.limits, bounds.map((bound, n) => bound ?? ALWAYS[n]));
    if (range[0] > range[1]) return "";
    ["--from", "--to"].forEach((flag, n) => Number.isFinite(range[n]) && options.push([flag, clock.typed(range[n])]));
  }
  if (!options.length) return "";
  const words = options.flatMap(([flag, text]) => [flag, forShell(text)]);
  const command = [commands.plot, ...words, ...(period.isLimited ? [] : [commands.range])].join(" ").trim();
  return `${command} -o ${fileName(options.map(([, text]) => text), command)}`;
}
