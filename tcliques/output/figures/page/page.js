// Draws a screenful of the sets of members that match the search, and answers the reader.
// Users' text only ever becomes text nodes.

const ROWS = 25;
const BLUE = "#0072b2";
const MOST_LABELLED = 8; // members in a row's label
const MOST_SUGGESTED = 500; // values of attributes
const LEAST_DRAG = 6; // pixels
const MOST_SEARCHED_AT_ONCE = 20_000; // cliques, beyond which a search waits for a pause in typing
const PAUSE = 350; // milliseconds
const ENDS = ["from", "to"];

const element = (id) => document.getElementById(id);
let data, kept, clock, scale, period, cliques, catalogues, waiting;
// `found` has the terms of each box, and `chosen` the clique whose evidence is open.
const view = { found: null, listing: null, share: null, searched: null, first: 0, rows: [], chosen: null };

function make(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(text, action) {
  return Object.assign(make("button", "", text), { onclick: action });
}

const withCommas = (parts) => parts.flatMap((part, n) => (n ? [", ", part] : [part]));
const colouring = () => data.attributes[element("attribute").value];
const isBackwards = () => element("from").valueAsNumber > element("to").valueAsNumber;

function placed(box, from, to) {
  const [left, right] = [from, to].map((time) => 100 * Math.max(-1, Math.min(2, view.share(time))));
  Object.assign(box.style, { left: `${left}%`, width: `${right - left}%` });
  return box;
}

function folds() {
  return scale.stretches.slice(1).map(([next], n) => {
    const idle = scale.stretches[n][1];
    const fold = placed(make("span", "fold"), idle, next);
    fold.title = `${clock.length(next - idle)} without a clique, cut out`;
    return fold;
  });
}

// A name with its values. Each is isolated, or a right-to-left name would take its neighbour's.
function named(text, vertex, attributes) {
  const values = attributes.map((attribute) => attribute.values[vertex]).filter((value) => value !== null);
  const name = make("bdi", "", view.searched.has(vertex) ? make("b", "", text) : text);
  name.title = data.names[vertex];
  const after = values.length ? [make("small", "", " (", ...withCommas(values.map((v) => make("bdi", "", v))), ")")] : [];
  return make("bdi", "", Object.assign(make("span", "", name, ...after), { dir: "ltr" }));
}

// A long list leads with the members that were searched for, and then those that set it apart.
function label(members, uses) {
  const rank = (vertex) => (view.searched.has(vertex) ? 0 : members.length > MOST_LABELLED ? uses.get(vertex) : 1);
  const first = [...members].sort((a, b) => rank(a) - rank(b)).slice(0, MOST_LABELLED);
  const attributes = data.attributes.length ? [colouring() ?? data.attributes[0]] : [];
  const parts = first.map((vertex) => named(quoted(data.short[vertex]), vertex, attributes));
  const more = members.length - first.length;
  return [...withCommas(parts), more ? ` and ${number(more)} more` : ""];
}

function stripes(members) {
  if (!colouring()) return BLUE;
  const { classes, colours } = colouring();
  const ordered = [...members].map((vertex) => classes[vertex]).sort((a, b) => a - b);
  const edge = (n) => `${(100 * n) / ordered.length}%`;
  return `linear-gradient(${ordered.map((value, n) => `${colours[value]} ${edge(n)} ${edge(n + 1)}`)})`;
}

function figures({ contacts, time, places }) {
  if (!contacts) return "no contact, only before and after";
  const where = data.places.length ? [counted(places.length, "place")] : [];
  return [`observed ${clock.length(time)}`, counted(contacts, "contact"), ...where].join(", ");
}

function drawRow(leader, uses) {
  const [members, ofSet, { range }] = [cliques.members(leader), view.listing.ofSet(leader), view.listing];
  const observed = cliques.observed(ofSet, range);
  const paint = stripes(members);
  const bars = ofSet.map((clique, n) => {
    const span = cliques.span(clique, range);
    const bar = placed(make("span", "bar"), ...span);
    bar.style.background = paint;
    bar.title = `Clique ${cliques.ids[clique]}, observed ${clock.between(...span)}`;
    bar.onclick = () => choose(row, n);
    return bar;
  });
  const track = make("div", "track", ...folds());
  bars.forEach((bar) => track.append(bar));
  const name = make("button", "members", ...label(members, uses));
  const item = make("li", "", make("div", "row", name, track, make("span", "figures", figures(observed))));
  const row = { members, ofSet, observed, item, name, bars };
  name.ariaExpanded = "false";
  name.onclick = () => (item.classList.contains("chosen") ? clearChoice() : choose(row, ofSet.indexOf(leader)));
  return row;
}

function clearChoice() {
  view.chosen = null;
  element("details")?.remove();
  document.querySelectorAll(".chosen").forEach((each) => each.classList.remove("chosen"));
  view.rows.forEach((row) => (row.name.ariaExpanded = "false"));
}

function seenInWords({ contacts, first, last }) {
  return contacts ? `${counted(contacts, "contact")} ${clock.between(first, last)}` : "no contact";
}

// Opens the evidence for a row's n-th clique, right beneath that row.
function choose(row, n, focusOn) {
  clearChoice();
  const clique = (view.chosen = row.ofSet[n]);
  const [all, inTime] = [ALWAYS, view.listing.range].map((range) => cliques.observed([clique], range));
  const { places } = all;
  let seen = seenInWords(all);
  if (data.bounds.some((bound) => bound !== null)) seen += ", within the time of this page";
  if (seenInWords(inTime) !== seenInWords(all)) seen += `. In this time it has ${seenInWords(inTime)}`;
  const members = [...row.members].map((vertex) => named(quoted(data.names[vertex]), vertex, data.attributes));
  const details = make(
    "div",
    "",
    make("p", "", make("b", "", `Clique ${cliques.ids[clique]}`), ` has ${seen}.`),
    make("p", "", `${data.nameLabel}: `, ...withCommas(members)),
  );
  details.id = "details";
  if (places.length) {
    const list = places.map((place) => make("bdi", "", quoted(data.places[place])));
    details.append(make("p", "", `${data.placeLabel}: `, ...withCommas(list)));
  }
  const step = (text, by) => button(text, () => choose(row, (n + by + row.ofSet.length) % row.ofSet.length, text));
  const steps = [step("Their previous clique", -1), step("Their next clique", 1)];
  if (row.ofSet.length > 1) details.append(make("p", "buttons", ...steps, `${n + 1} of ${row.ofSet.length}`));
  if (kept) details.append(...keptRows(clique));
  row.item.append(details);
  [row.item, row.bars[n]].forEach((each) => each.classList.add("chosen"));
  row.name.ariaExpanded = "true";
  steps.find((each) => each.textContent === focusOn)?.focus();
  details.scrollIntoView({ block: "nearest" });
}

function keptRows(clique) {
  const command = make("code", "", `${data.commands.show} ${cliques.ids[clique]}`);
  if (clique >= kept.counts.length) return [make("p", "", "This page has no room for its rows. They come from ", command)];
  const [count, rows] = [kept.counts[clique], kept.firsts[clique]];
  const line = (tag, cells) => make("tr", "", ...cells.map((cell) => make(tag, "", make("bdi", "", cell))));
  const table = make("table", "", line("th", kept.headers), ...rows.map((row) => line("td", kept.rows[row])));
  const rest = count > rows.length ? [` These are the first ${rows.length}. All come from `, command] : [];
  return [make("p", "", `It rests on ${counted(count, "kept row")} of the input.`, ...rest), make("div", "rows", table)];
}

// Only this depends on the width of the window.
function drawAxis() {
  const [width, { share, listing }] = [element("axis").clientWidth, view];
  const ticks = scale.ticks(clock, period.drawn, (time) => width * share(time), width).map(([pixel, text]) => {
    const tick = make("span", "tick", text);
    tick.style.left = `${pixel}px`;
    return tick;
  });
  element("axis").replaceChildren(...folds(), ...ticks);
  const columns = Math.max(1, width >> 1);
  const peaks = cliques.peaks(listing.matching, (time) => Math.floor(columns * share(time)), columns);
  const most = Math.max(1, ...peaks);
  const outline = peaks.map((peak, n) => `V${peak ? -Math.max(peak / most, 0.03) : 0}H${n + 1}`);
  element("activity").setAttribute("viewBox", `0 -1 ${columns} 1`);
  element("activity").firstChild.setAttribute("d", `M0 0${outline.join("")}V0Z`);
  element("peak").textContent = `matching cliques at the same time, up to ${number(Math.max(...peaks))}`;
}

function drawLegend() {
  const used = [...new Set(colouring()?.classes)].sort((a, b) => a - b);
  const entries = used.map((n) => {
    const swatch = make("i");
    swatch.style.background = colouring().colours[n];
    return make("span", "", swatch, make("bdi", "", colouring().labels[n]));
  });
  element("legend").replaceChildren(...entries);
}

// Says what may not be as it was meant: a term that fits no text or several, or half of a time.
function remarks() {
  const ofTerms = Object.entries(view.found).flatMap(([box, terms]) =>
    terms.flatMap(({ term, numbers }) => {
      if (!numbers.length) return [`No clique on this page has “${term}”.`];
      const text = catalogues[box].texts[numbers[0]];
      if (numbers.length > 1) return [`“${term}” stands for any of ${number(numbers.length)} that hold it.`];
      return folded(text) === folded(term) ? [] : [`“${term}” stands for “${text}”.`];
    }),
  );
  const meant = view.found.search.flatMap(({ numbers }) => numbers);
  const shared = view.searched.size < meant.length ? ["Each name must be that of a different member."] : [];
  const partial = ENDS.filter((id) => element(id).validity.badInput);
  const names = { from: "From", to: "To" };
  return [...ofTerms, ...shared, ...partial.map((id) => `${names[id]} is not a whole time, so it sets no limit.`)];
}

function status() {
  const { matching, listed, sets, distinct, isWhole } = view.listing;
  if (isBackwards()) return "From is after To, so there is no time to show. Change one of them.";
  if (!matching.length) return "No clique matches.";
  let text = `${counted(matching.length, "clique")} ${matching.length === 1 ? "matches" : "match"}`;
  if (distinct && isWhole && listed.length < matching.length) text += `, or ${number(listed.length)} without near repeats`;
  text += `. Rows ${number(view.first + 1)} to ${number(view.first + view.rows.length)} of `;
  text += isWhole ? number(sets.length) : `over ${number(sets.length - 1)}`;
  return `${text}, with the largest and longest first.`;
}

function drawMissed() {
  element("missed").hidden = !data.lacking || isBackwards();
  const command = plotCommand(data, clock, period, catalogues, view.found);
  const remedy = command
    ? ["For a page of just this search, run ", make("code", "", command)]
    : ["Give a whole name or a time, and the command for a page of just those will stand here."];
  const missed = `This may miss some of the ${number(data.lacking)} smaller or shorter cliques that did not fit. `;
  element("missed").replaceChildren(missed, ...remedy);
}

// Shows the rows of the last search from the first on.
function drawRows(first) {
  const shown = view.listing.read(first, ROWS);
  const uses = new Map();
  for (const leader of shown) cliques.members(leader).forEach((vertex) => uses.set(vertex, (uses.get(vertex) ?? 0) + 1));
  Object.assign(view, { first, chosen: null, rows: shown.map((leader) => drawRow(leader, uses)) });
  element("rows").replaceChildren(...view.rows.map((row) => row.item));
  element("previous").disabled = !first;
  element("next").disabled = first + ROWS >= view.listing.sets.length;
  element("status").textContent = [status(), ...remarks()].join(" ");
}

// What a clique must pass. Each term needs a member, a member's value or a place of its own.
function testsOf(found) {
  const valuesOf = (clique) => [...cliques.members(clique)].flatMap((vertex) => catalogues.value.ofVertex[vertex]);
  const tests = {
    search: (clique, sets) => eachHasItsOwn(sets, cliques.members(clique)),
    value: (clique, sets) => eachHasItsOwn(sets, valuesOf(clique)),
    place: (clique, sets) => cliques.hasContactsAt(clique, sets),
  };
  return Object.entries(tests).flatMap(([box, test]) => {
    const sets = found[box].map(({ numbers }) => new Set(numbers));
    return sets.length ? [(clique) => test(clique, sets)] : [];
  });
}

function search() {
  clearTimeout(waiting);
  const found = {};
  for (const box of ["search", "place", "value"]) found[box] = catalogues[box].search(element(box).value);
  const range = isBackwards() ? [Infinity, -Infinity] : [...period.limits];
  const listing = new Listing(cliques, range, testsOf(found), element("distinct").checked);
  const searched = new Set(found.search.flatMap(({ numbers }) => numbers));
  Object.assign(view, { found, listing, searched, share: period.sharing() });
  drawRows(0);
  drawAxis();
  drawMissed();
  for (const id of ENDS) element(id).ariaInvalid = isBackwards() || element(id).validity.badInput;
  element("earlier").disabled = !period.moved(-1);
  element("later").disabled = !period.moved(1);
}

function searchAfterTyping() {
  if (cliques.ids.length <= MOST_SEARCHED_AT_ONCE) return search();
  clearTimeout(waiting);
  waiting = setTimeout(search, PAUSE);
  element("status").textContent = "Searching…";
}

function recolour() {
  const { chosen } = view;
  drawLegend();
  drawRows(view.first);
  const row = view.rows.find(({ ofSet }) => ofSet.includes(chosen));
  if (row) choose(row, row.ofSet.indexOf(chosen));
}

function zoomTo(limits, day = "") {
  period.limits = [...limits];
  element("day").value = day;
  period.ends.forEach((end, n) => (element(ENDS[n]).value = clock.kind === "dates" ? clock.iso(end) : clock.stamp(end)));
  search();
}

// Takes a limit from its box, and leaves both boxes as they were typed. An empty one sets none.
function takeLimit(n) {
  const value = element(ENDS[n]).valueAsNumber;
  period.limits[n] = Number.isNaN(value) ? ALWAYS[n] : clock.stepOf(value, [Math.ceil, Math.floor][n]);
  element("day").value = "";
  searchAfterTyping();
}

function move(direction) {
  const limits = period.moved(direction);
  if (limits) zoomTo(limits);
}

function drag(down) {
  if (!down.target.closest(".track")) return;
  const [track, chart] = ["axis", "chart"].map((id) => element(id).getBoundingClientRect());
  const sides = (event) => [down.clientX, event.clientX].sort((a, b) => a - b);
  document.onpointermove = (event) => {
    const [left, right] = sides(event);
    element("band").hidden = right - left < LEAST_DRAG;
    Object.assign(element("band").style, { left: `${left - chart.left}px`, width: `${right - left}px` });
  };
  document.onpointerup = document.onpointercancel = (event) => {
    document.onpointermove = document.onpointerup = document.onpointercancel = null;
    element("band").hidden = true;
    const [left, right] = sides(event);
    if (event.type === "pointerup" && right - left >= LEAST_DRAG) {
      zoomTo(period.across((left - track.left) / track.width, (right - track.left) / track.width));
    }
  };
}

function moveAmongRows(event) {
  const at = view.rows.findIndex((row) => row.name === event.target);
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (at < 0 || !by) return;
  event.preventDefault();
  view.rows[at + by]?.name.focus();
}

function setUpControls() {
  element("name-label").textContent = data.nameLabel;
  element("place-label").textContent = data.placeLabel;
  element("caption").textContent = clock.caption;
  element("placing").hidden = !data.places.length;
  element("dating").hidden = data.days.length < 2;
  element("valuing").hidden = element("colouring").hidden = !data.attributes.length;
  data.attributes.forEach(({ name }, n) => element("attribute").add(new Option(name, n, false, name === data.coloured)));
  data.days.forEach(([first], n) => element("day").add(new Option(clock.words(clock.reading(first))[1], n)));
  const values = catalogues.value.texts.slice(0, MOST_SUGGESTED).sort();
  element("values").append(...values.map((text) => new Option(text)));
  element("value").placeholder = values[0] ?? "";
  ENDS.forEach((id, n) => {
    const [type, step] = clock.kind === "dates" ? ["datetime-local", 1] : ["number", "any"];
    Object.assign(element(id), { type, step, oninput: () => takeLimit(n) });
    // Emptying the rest of a half-empty date changes no value, and so is no input.
    element(id).onkeyup = () => element(id).ariaInvalid === "true" && !element(id).value && takeLimit(n);
  });
  for (const id of ["search", "place", "value"]) element(id).oninput = searchAfterTyping;
  element("distinct").oninput = search;
  element("filters").onsubmit = (event) => event.preventDefault();
  element("attribute").onchange = recolour;
  element("day").onchange = ({ target: { value } }) => zoomTo(data.days[value] ?? ALWAYS, value);
  element("previous").onclick = () => turnTo(view.first - ROWS);
  element("next").onclick = () => turnTo(view.first + ROWS);
  element("closer").onclick = () => zoomTo(period.across(0.25, 0.75));
  element("wider").onclick = () => zoomTo(period.across(-0.5, 1.5));
  element("earlier").onclick = () => move(-1);
  element("later").onclick = () => move(1);
  element("reset").onclick = () => zoomTo(ALWAYS);
  element("chart").onpointerdown = drag;
  element("rows").onkeydown = moveAmongRows;
  onresize = drawAxis;
}

function turnTo(first) {
  drawRows(first);
  view.rows[0].name.focus();
}

async function unpacked(id) {
  const bytes = Uint8Array.from(atob(element(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function start() {
  [data, kept] = await Promise.all([unpacked("cliques"), unpacked("kept")]);
  [clock, scale, cliques] = [new Clock(data.clock), new Scale(data.stretches), new Cliques(data)];
  period = new Period(scale);
  catalogues = { search: new Catalogue(data.names, data.short), place: new Catalogue(data.places), value: valueCatalogue(data) };
  setUpControls();
  drawLegend();
  zoomTo(ALWAYS);
}

start().catch((failure) => {
  element("status").textContent = `This browser cannot show the page. Try one from 2023 or later. (${failure})`;
  throw failure;
});
