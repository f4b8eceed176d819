// Choosing cliques as `tcliques query --observed --clip` does, and looking up their contacts.
// It draws nothing. A range is [from, to], and an end with no limit is infinite.

const ENOUGH_SETS = 5000; // beyond which they are counted only as far as the rows on view
const ALWAYS = [-Infinity, Infinity];

const clipped = ([first, last], [from, to]) => [Math.max(first, from), Math.min(last, to)];

function runningSums(values) {
  const sums = new Float64Array(values.length + 1);
  values.forEach((value, n) => (sums[n + 1] = sums[n] + value));
  return sums;
}

// Whether each set can have one of the items to itself. A set that finds its items taken asks their
// holders to take others, as in any bipartite matching.
function eachHasItsOwn(sets, items) {
  if (!sets.every((set) => items.some((item) => set.has(item)))) return false;
  if (sets.length < 2) return true;
  const holders = [];
  const finds = (set, tried) =>
    items.some((item, n) => {
      if (tried[n] || !set.has(item)) return false;
      tried[n] = true;
      if (holders[n] && !finds(holders[n], tried)) return false;
      holders[n] = set;
      return true;
    });
  return sets.every((set) => finds(set, []));
}

// The cliques with their observed spans, largest first, and their contacts by pair and time.
class Cliques {
  constructor({ names, cliques, contacts }) {
    this.vertices = names.length;
    this.ids = cliques.ids;
    this.start = cliques.start;
    this.end = cliques.start.map((start, n) => start + cliques.length[n]);
    this.sizes = cliques.size;
    this.offsets = runningSums(cliques.size);
    this.allMembers = Int32Array.from(cliques.members);
    this.places = contacts.places;
    this.times = new Float64Array(contacts.gaps.length);
    this.lengths = contacts.lengths;
    this.pairs = new Map();
    const bounds = runningSums(contacts.counts);
    contacts.u.forEach((u, pair) => {
      this.pairs.set(u * this.vertices + contacts.v[pair], [bounds[pair], bounds[pair + 1]]);
      let time = 0;
      for (let n = bounds[pair]; n < bounds[pair + 1]; n++) this.times[n] = time += contacts.gaps[n];
    });
    // Cliques with the same members have the same first clique, and are chained from it.
    const firsts = new Map();
    this.setOf = new Int32Array(this.ids.length);
    this.nextOfSet = new Int32Array(this.ids.length).fill(-1);
    this.ids.forEach((_, clique) => {
      const key = this.members(clique).join();
      const first = (this.setOf[clique] = firsts.get(key) ?? clique);
      if (first === clique) firsts.set(key, clique);
      else [this.nextOfSet[clique], this.nextOfSet[first]] = [this.nextOfSet[first], clique];
    });
  }

  members(clique) {
    return this.allMembers.subarray(this.offsets[clique], this.offsets[clique + 1]);
  }

  span(clique, range) {
    return clipped([this.start[clique], this.end[clique]], range);
  }

  last(contact) {
    return this.times[contact] + (this.lengths?.[contact] ?? 0);
  }

  *contacts(clique, range) {
    const [members, [start, end]] = [this.members(clique), this.span(clique, range)];
    for (let one = 0; one < members.length; one++) {
      for (let other = one + 1; other < members.length; other++) {
        let [low, stop] = this.pairs.get(members[one] * this.vertices + members[other]) ?? [0, 0];
        for (let high = stop; !this.lengths && low < high; ) {
          const middle = (low + high) >> 1;
          if (this.times[middle] < start) low = middle + 1;
          else high = middle;
        }
        for (let n = low; n < stop && this.times[n] <= end; n++) if (this.last(n) >= start) yield n;
      }
    }
  }

  hasContactsAt(clique, sets) {
    const met = [];
    for (const contact of this.contacts(clique, ALWAYS)) {
      for (const place of this.places[contact]) {
        if (!sets.some((set) => set.has(place)) || met.includes(place)) continue;
        met.push(place);
        if (eachHasItsOwn(sets, met)) return true;
      }
    }
    return false;
  }

  // Those that meet the range and pass the tests, in order of their volume within the range.
  matching(range, tests) {
    const [[from, to], found, volumes] = [range, [], new Float64Array(this.ids.length)];
    for (let clique = 0; clique < this.ids.length; clique++) {
      const length = Math.min(this.end[clique], to) - Math.max(this.start[clique], from);
      if (length < 0 || !tests.every((test) => test(clique))) continue;
      volumes[clique] = length * ((this.sizes[clique] * (this.sizes[clique] - 1)) / 2);
      found.push(clique);
    }
    return found.sort((a, b) => volumes[b] - volumes[a] || this.ids[a] - this.ids[b]);
  }

  // The rule of --distinct: a clique is dropped if a kept one at the same time has most of its members.
  // Two that meet the range and each other also meet within it, so it needs no range.
  *distinct(cliques) {
    const keptWith = new Map();
    const marks = new Int32Array(this.vertices).fill(-1);
    for (const clique of cliques) {
      const members = this.members(clique);
      for (const vertex of members) marks[vertex] = clique;
      const covers = (kept) =>
        this.start[kept] <= this.end[clique] &&
        this.start[clique] <= this.end[kept] &&
        2 * this.members(kept).reduce((sum, vertex) => sum + (marks[vertex] === clique), 0) > members.length;
      if (members.some((vertex) => keptWith.get(vertex)?.some(covers))) continue;
      for (const vertex of members) {
        if (!keptWith.has(vertex)) keptWith.set(vertex, []);
        keptWith.get(vertex).push(clique);
      }
      yield clique;
    }
  }

  // What was observed of some cliques in a range. A contact or a time that several share counts once.
  observed(cliques, range) {
    const contacts = new Set();
    let [first, last, time, reach] = [Infinity, -Infinity, 0, -Infinity];
    for (const clique of [...cliques].sort((a, b) => this.start[a] - this.start[b])) {
      const [start, end] = this.span(clique, range);
      for (const contact of this.contacts(clique, range)) {
        contacts.add(contact);
        first = Math.min(first, Math.max(this.times[contact], start));
        last = Math.max(last, Math.min(this.last(contact), end));
      }
      time += Math.max(0, end - Math.max(start, reach));
      reach = Math.max(reach, end);
    }
    const places = new Set([...contacts].flatMap((contact) => this.places?.[contact] ?? []));
    return { contacts: contacts.size, first, last, time, places: [...places] };
  }

  // The most of some cliques that share an instant, in each of so many columns.
  peaks(cliques, columnOf, columns) {
    const sorted = (times) => Float64Array.from(cliques, (clique) => times[clique]).sort();
    const [starts, ends, peaks] = [sorted(this.start), sorted(this.end), new Array(columns).fill(0)];
    let [begun, ended, column] = [0, 0, 0];
    while (ended < ends.length) {
      const begins = begun < starts.length && starts[begun] <= ends[ended];
      const reached = Math.max(0, Math.min(columns - 1, columnOf(begins ? starts[begun] : ends[ended])));
      while (column < reached) peaks[++column] = begun - ended;
      if (begins) begun++;
      else ended++;
      peaks[column] = Math.max(peaks[column], begun - ended);
    }
    return peaks;
  }
}

// The result of one search. Its `sets` of members are each given by the clique that first lists
// them. They are worked out as far as they are read, and only once.
class Listing {
  constructor(cliques, range, tests, distinct) {
    Object.assign(this, { cliques, range, distinct, listed: [], sets: [], seen: new Set(), isWhole: false });
    this.matching = cliques.matching(range, tests);
    this.matches = new Uint8Array(cliques.ids.length);
    for (const clique of this.matching) this.matches[clique] = 1;
    this.unread = distinct ? cliques.distinct(this.matching) : this.matching.values();
  }

  // So many sets from the first on. It reads one more, to know whether there are any.
  read(first, count) {
    while (!this.isWhole && this.sets.length <= Math.max(first + count, ENOUGH_SETS)) {
      const { done, value: clique } = this.unread.next();
      this.isWhole = done;
      if (done) break;
      this.listed.push(clique);
      if (!this.seen.has(this.cliques.setOf[clique])) this.sets.push(clique);
      this.seen.add(this.cliques.setOf[clique]);
    }
    return this.sets.slice(first, first + count);
  }

  // The matching cliques that have exactly the members of this one, in order of time.
  ofSet(clique) {
    const [{ setOf, nextOfSet, start }, found] = [this.cliques, []];
    for (let each = setOf[clique]; each >= 0; each = nextOfSet[each]) if (this.matches[each]) found.push(each);
    return found.sort((a, b) => start[a] - start[b]);
  }
}
