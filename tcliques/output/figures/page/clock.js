// Times in words, and their places on the axis. A time is a count of steps since the page's first.

const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const ROUND_SECONDS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((n) => [n, n * MINUTE]),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
].sort((a, b) => a - b);
const LETTER_PIXELS = 7;

const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 9 });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const twoDigits = (value) => String(value).padStart(2, "0");

// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that reaches `least`.
function roundNumber(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => digit * power).find((value) => value >= least) ?? 10 * power;
}

// Its `kind` is "dates", "elapsed" or "numbers". A reading is a number of seconds on the wall clock,
// or else the number that is shown. The zone's rules come with the data, as `shifts`, so that the
// page agrees with the command whatever the browser believes.
class Clock {
  constructor(settings) {
    Object.assign(this, settings);
  }

  reading(time) {
    const [, shift] = this.shifts.findLast(([since]) => since <= time) ?? this.shifts[0];
    return this.zero + time * this.step + shift;
  }

  timeOf(reading) {
    const times = this.shifts.map(([, shift]) => (reading - shift - this.zero) / this.step);
    return times.findLast((time, n) => time >= this.shifts[n][0]) ?? times[0];
  }

  // A reading as its time of day and its day.
  words(reading) {
    if (this.kind === "numbers") return [number(reading), ""];
    const date = new Date(Math.round(reading * 1000));
    const seconds = date.getUTCSeconds() + date.getUTCMilliseconds() / 1000;
    let time = `${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}`;
    if (seconds) time += `:${seconds < 10 ? "0" : ""}${number(seconds)}`;
    if (this.kind === "elapsed") return [time, `day ${number(Math.floor(reading / DAY))}`];
    const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
    return [time, `${day} ${date.getUTCFullYear()}`];
  }

  moment(time) {
    const [within, day] = this.words(this.reading(time));
    return this.onlyDays ? day : `${day} ${within}`.trim();
  }

  between(first, last) {
    if (first === last) return `at ${this.moment(first)}`;
    return `from ${this.moment(first)} to ${this.moment(last)} (${this.length(last - first)})`;
  }

  length(steps) {
    let left = steps * this.step;
    if (this.kind === "numbers") return number(left);
    const parts = [];
    for (const [size, unit] of [[DAY, "d"], [HOUR, "h"], [MINUTE, "min"]]) {
      if (left >= size) parts.push(`${number(Math.floor(left / size))} ${unit}`);
      left %= size;
    }
    if (left || !parts.length) parts.push(`${number(left)} s`);
    return parts.join(" ");
  }

  iso(time) {
    return new Date(Math.round(this.reading(time) * 1000)).toISOString().replace(/(\.000)?Z/, "");
  }

  stamp(time) {
    return Number((this.firstStamp + time * this.stampStep).toPrecision(15));
  }

  // The time that a box's number stands for. `rounded` settles one that lies between two steps, but
  // not one that misses a step only by the error of floats.
  stepOf(value, rounded) {
    const dated = this.kind === "dates";
    const time = dated ? this.timeOf(value / 1000) : (value - this.firstStamp) / this.stampStep;
    const size = Math.abs(time) + Math.abs(dated ? this.zero / this.step : this.firstStamp / this.stampStep);
    return Math.abs(time - Math.round(time)) <= 4 * Number.EPSILON * size ? Math.round(time) : rounded(time);
  }

  // A time as `--from` and `--to` take it.
  typed(time) {
    return this.typedAsDates ? this.iso(time) : String(this.stamp(time));
  }

  // Round times from `low` to `high`, at least `least` steps apart, as [time, label, context].
  ticks(low, high, least) {
    const [first, last] = [this.reading(low), this.reading(high)];
    const apart = Math.max(least * this.step, this.step, this.kind === "numbers" ? 0 : 0.001);
    if (this.kind === "dates" && apart > 14 * DAY) return this.months(first, last, apart);
    let every = roundNumber(apart);
    if (this.kind !== "numbers" && apart > 1) {
      every = ROUND_SECONDS.find((seconds) => seconds >= apart) ?? DAY * Math.ceil(roundNumber(apart / DAY));
    }
    const found = [];
    const start = Math.ceil(first / every);
    for (let n = 0; n <= last / every - start; n++) {
      const reading = (start + n) * every;
      const [within, day] = this.words(reading);
      if (this.kind === "numbers" || every < DAY) found.push([this.timeOf(reading), within, day]);
      else if (this.kind === "elapsed") found.push([this.timeOf(reading), day, ""]);
      else found.push([this.timeOf(reading), day.split(" ").slice(1, 3).join(" "), day.split(" ")[3]]);
    }
    return found;
  }

  months(first, last, apart) {
    const least = apart / DAY / 30;
    const every = [1, 3, 6].find((months) => months >= least) ?? 12 * Math.ceil(roundNumber(least / 12));
    const found = [];
    const year = new Date(first * 1000).getUTCFullYear();
    for (let n = Math.floor((12 * year) / every) * every; ; n += every) {
      const reading = new Date(0).setUTCFullYear(Math.floor(n / 12), n % 12, 1) / 1000;
      if (!(reading <= last)) return found;
      const words = [MONTHS[n % 12], String(Math.floor(n / 12))];
      if (reading >= first) found.push([this.timeOf(reading), ...(every < 12 ? words : [words[1], ""])]);
    }
  }
}

// The axis from 0 to 1. Its `stretches` are [first time, last time, left, right], and the idle time
// between them is folded.
class Scale {
  constructor(stretches) {
    this.stretches = stretches;
    this.times = stretches.flatMap(([first, last]) => [first, last]);
    this.places = stretches.flatMap(([, , left, right]) => [left, right]);
  }

  static convert(value, from, to) {
    const next = from.findIndex((known) => known >= value);
    if (next <= 0) return to.at(next);
    const share = (value - from[next - 1]) / (from[next] - from[next - 1]);
    return to[next - 1] + share * (to[next] - to[next - 1]);
  }

  place(time) {
    return Scale.convert(time, this.times, this.places);
  }

  time(place) {
    return Scale.convert(place, this.places, this.times);
  }

  // The ticks that fit side by side, as [pixel, text]. A context is written where it changes.
  ticks(clock, [from, to], pixelOf, width) {
    const found = [];
    let [taken, takenBelow, written] = [-1, -1, ""];
    for (const [first, last] of this.stretches) {
      const [low, high] = [Math.max(first, from), Math.min(last, to)];
      if (low > high) continue;
      const room = LETTER_PIXELS * Math.max(9, clock.words(clock.reading(low))[0].length + 3);
      const least = ((high - low) * room) / Math.max(pixelOf(high) - pixelOf(low), 1);
      const round = clock.ticks(low, high, least);
      const before = found.length;
      for (const [time, label, context] of [...round, [low, ...clock.words(clock.reading(low))]]) {
        if (time <= low && found.length > before) continue;
        const [pixel, below] = [pixelOf(time), context === written ? "" : context];
        const ends = [label, below].map((text) => pixel + LETTER_PIXELS * (text.length + 1));
        if (pixel < taken || (below && pixel < takenBelow) || Math.max(...ends) > width) continue;
        found.push([pixel, `${label}\n${below}`]);
        [taken, takenBelow, written] = [ends[0], Math.max(takenBelow, ends[1]), context];
      }
    }
    return found;
  }
}
