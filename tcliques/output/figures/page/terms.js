// Reading what was typed or pasted into a search box. Whatever the page shows of a name finds it.

const QUOTED = /^\s*"((?:[^"\\]|\\.)*)"(?:\s*\(.*?\))?\s*(?:,|$)/; // perhaps with its values
const VALUES = /\s*\([^()]*(?:\([^()]*\)[^()]*)*\)$/;
const AND_MORE = / and [\d,]+ more\s*$/;

const folded = (text) => text.normalize("NFC").toLowerCase();
const quoted = (text) => (/[,"]|^ | $/.test(text) ? JSON.stringify(text) : text);

// Whether a text could have been shortened to these parts, with an ellipsis between each two.
function shortensTo(text, [first, ...others]) {
  const last = others.pop();
  let at = text.startsWith(first) ? first.length : -1;
  for (const part of others) {
    const found = at < 0 ? -1 : text.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && text.slice(at).endsWith(last);
}

// Texts that can be searched for, by their numbers. `short` has them as the rows show them.
class Catalogue {
  constructor(texts, short = []) {
    this.texts = texts;
    this.folded = texts.map(folded);
    this.withCommas = this.folded.filter((text) => text.includes(","));
    this.spellings = new Map([...short.entries(), ...texts.entries()].map(([n, text]) => [text, n]));
    this.foldedSpellings = new Set([...this.folded, ...short.map(folded)]);
  }

  // Each term, with the numbers of the texts that it may mean.
  search(typed) {
    return this.terms(typed).map((term) => ({ term, numbers: this.meanings(term) }));
  }

  // Splits at the commas, except those in quotes, in a known text, or among the values after one.
  terms(typed) {
    const terms = [];
    let rest = this.knows(typed.trim()) ? typed : typed.replace(AND_MORE, "");
    while (rest.trim()) {
      const pieces = rest.split(",");
      const starts = pieces.map((_, n) => pieces.slice(0, n + 1).join(","));
      const inQuotes = rest.match(QUOTED);
      if (inQuotes) {
        const term = inQuotes[1].replace(/\\(["\\])/g, "$1");
        const withQuotes = `"${inQuotes[1]}"`;
        terms.push(!this.knows(term) && this.knows(withQuotes) ? withQuotes : term);
        rest = rest.slice(inQuotes[0].length);
        continue;
      }
      const isPart = (start) => this.withCommas.some((text) => text.includes(folded(start.trim())));
      const taken = starts.findLast((start) => this.knows(this.bare(start))) ?? starts.findLast(isPart) ?? starts[0];
      terms.push(this.bare(taken));
      rest = rest.slice(taken.length + 1);
    }
    return terms.filter(Boolean);
  }

  knows(term) {
    return this.foldedSpellings.has(folded(term));
  }

  // A term without the values that the page writes after a name.
  bare(typed) {
    const term = typed.trim();
    const name = term.replace(VALUES, "");
    return !this.knows(term) && this.knows(name) ? name : term;
  }

  // Just the text that is spelled so, or else all that fit the term.
  meanings(term) {
    if (this.spellings.has(term)) return [this.spellings.get(term)];
    const loose = folded(term);
    const parts = loose.split(/…|\.\.\./);
    const tests = [
      (text) => text === loose || text.endsWith(`=${loose}`),
      (text) => text.includes(loose),
      (text) => parts.length > 1 && shortensTo(text, parts),
    ];
    for (const test of tests) {
      const numbers = [...this.folded.keys()].filter((n) => test(this.folded[n]));
      if (numbers.length) return numbers;
    }
    return [];
  }
}

// The values of all attributes, as role=nurse. `ofVertex` lists the numbers of each vertex's own.
function valueCatalogue({ names, attributes }) {
  const [numbers, ofVertex] = [new Map(), names.map(() => [])];
  for (const { name, values } of attributes) {
    values.forEach((value, vertex) => {
      if (value === null) return;
      const text = `${name}=${value}`;
      if (!numbers.has(text)) numbers.set(text, numbers.size);
      ofVertex[vertex].push(numbers.get(text));
    });
  }
  return Object.assign(new Catalogue([...numbers.keys()]), { ofVertex });
}
