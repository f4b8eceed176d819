// The time that the reader has chosen, and the ways of moving it. It draws nothing.

// Its `limits` are what a search goes by. They may reach beyond the cliques on the `scale`.
class Period {
  constructor(scale) {
    this.scale = scale;
    this.whole = [0, scale.times.at(-1)];
    this.limits = [...ALWAYS];
  }

  get isLimited() {
    return this.limits.some(Number.isFinite);
  }

  // The limits, with the page's first and last time for those that are open.
  get ends() {
    return this.limits.map((limit, n) => (Number.isFinite(limit) ? limit : this.whole[n]));
  }

  // What the axis shows.
  get drawn() {
    const [from, to] = clipped(this.whole, this.limits);
    return from <= to ? [from, to] : this.whole;
  }

  // A function that says where a time lies across a track, from 0 to 1, with room at both ends.
  sharing() {
    const [left, right] = this.drawn.map((end) => this.scale.place(end));
    return (time) => (right > left ? 0.01 + (0.98 * (this.scale.place(time) - left)) / (right - left) : 0.5);
  }

  // The limits of what now lies between two shares of the track, and a step more if that widens it.
  across(...shares) {
    const [left, right] = this.drawn.map((end) => this.scale.place(end));
    const timeAt = (share) => Math.round(this.scale.time(left + ((share - 0.01) / 0.98) * (right - left)));
    const [[from, to], more] = [shares.map(timeAt), shares[1] - shares[0] > 1 ? 1 : 0];
    return [from - more > 0 ? from - more : -Infinity, to + more < this.whole[1] ? to + more : Infinity];
  }

  // The limits of an equally long time, half its length earlier (-1) or later (1). It jumps over time
  // that is cut out, and stops at the page's ends. Where it cannot move, there are none.
  moved(direction) {
    const [from, to] = this.ends;
    const room = direction < 0 ? from - this.whole[0] : this.whole[1] - to;
    if (room <= 0 || from > to) return null;
    let by = Math.max(1, Math.round((to - from) / 2));
    const { stretches } = this.scale;
    if (direction < 0) {
      const [, last] = stretches.findLast(([first]) => first <= to - by) ?? stretches[0];
      if (last < from - by) by = to - last;
    } else {
      const [first] = stretches.find(([, last]) => last >= from + by) ?? stretches.at(-1);
      if (first > to + by) by = first - from;
    }
    return [from, to].map((end) => end + direction * Math.min(by, room));
  }
}
