"""Made-up badges, mail, feeders and collars, in which everyone acts independently of the others.

Each function returns rows. With `planted`, three vertices also act together on several days.
"""

from itertools import combinations

import numpy as np

DAY, HOUR = 86_400, 3_600
TRIO = (0, 1, 2)


def activity(rng, count, unequal):
    return rng.lognormal(0, 0.6, count) if unequal else np.ones(count)


def badges(rng, planted=False, lunch=False, own_hours=False, timetable=False, unequal=False):
    """Twenty people on five days of eight hours. A pair meets in runs of samples, 20 s apart."""
    people, days, samples = 20, 5, 8 * 180
    hour = np.arange(samples) // 180
    weights, present = activity(rng, people, unequal), np.ones((people, samples))
    if own_hours:
        arrival = rng.integers(0, 5, people)[:, None]
        present = 1.6 * ((hour >= arrival) & (hour < arrival + 4))
    pairs = np.array(list(combinations(range(people), 2)))
    rates = 0.002 * (weights[:, None] * present)[pairs].prod(axis=1)
    rows = set()
    for day in range(days):
        busy = rng.integers(8) if timetable else 4
        pace = np.where((hour == busy) & (lunch or timetable), 3, 1)
        for pair, first in np.argwhere(rng.random(rates.shape) < rates * pace).tolist():
            run = range(first, min(first + rng.geometric(1 / 3), samples))
            rows.update((day * DAY + 9 * HOUR + 20 * n, *pairs[pair].tolist()) for n in run)
        if planted:
            first = day * DAY + 9 * HOUR + 20 * int(rng.integers(samples - 30))
            for u, v in combinations(TRIO, 2):
                rows.update((first + 20 * n, u, v) for n in range(30) if rng.random() < 0.5)
    return sorted(rows)


def office_times(rng, count, days, office):
    if not office:
        return rng.integers(days * DAY, size=count)
    return rng.integers(days, size=count) * DAY + rng.normal(13 * HOUR, 2 * HOUR, count).astype(int)


def mail(rng, planted=False, office=False, unequal=False):
    """Fifteen people who write for twenty days. Half of the messages get a reply soon after."""
    people, days, count = 15, 20, 1500
    weights = activity(rng, people, unequal)
    u, v = rng.choice(people, (2, count), p=weights / weights.sum())
    t = office_times(rng, count, days, office)
    rows = np.column_stack([t, u, v])
    replies = np.column_stack([t + rng.integers(60, 900, count), v, u])[rng.random(count) < 0.5]
    rows = [*rows.tolist(), *replies.tolist()]
    for start in office_times(rng, 6 if planted else 0, days, office).tolist():
        for a, b in combinations(TRIO, 2):
            rows += [[start + int(rng.integers(900)), a, b], [start + int(rng.integers(900)), b, a]]
    return sorted({tuple(row) for row in rows if row[1] != row[2]})


def feeders(rng, planted=False, birds=12, rhythm=True, unequal=True):
    """Birds at three feeders on six days. A visit is a few readings, some seconds apart."""
    days, count = 6, 3000
    weights = activity(rng, birds, unequal)
    bird, place = rng.choice(birds, count, p=weights / weights.sum()), rng.integers(3, size=count)
    hours = rng.beta(1.3, 3, count) if rhythm else rng.random(count)
    start = rng.integers(days, size=count) * DAY + (7 * HOUR + 4 * HOUR * hours).astype(int)
    visits = np.column_stack([start, bird, place]).tolist()
    for day in range(days if planted else 0):
        start, place = day * DAY + int(rng.integers(7 * HOUR, 10 * HOUR)), int(rng.integers(3))
        visits += [[start + int(rng.integers(8)), bird, place] for bird in TRIO]
    return sorted(
        {
            (t + 3 * n, bird, f"feeder {place}")
            for t, bird, place in visits
            for n in range(rng.geometric(0.5))
        }
    )


def collars(rng, planted=False, late=False, waterhole=False):
    """Eight animals with hourly fixes on twenty days. Each wanders round a home of its own."""
    animals, hours = 8, 20 * 24
    homes, offset = rng.normal(0, 60, (animals, 2)), rng.normal(0, 100, (animals, 2))
    tracks = np.empty((hours, animals, 2))
    for hour in range(hours):
        offset = 0.6 * offset + rng.normal(0, 80, (animals, 2))
        tracks[hour] = homes + offset
        if waterhole and hour % 24 in (6, 7):
            tracks[hour] *= 0.4
    for first in rng.integers(hours - 6, size=6 if planted else 0):
        tracks[first : first + 6, TRIO] = tracks[first : first + 6, :1] + rng.normal(
            0, 5, (6, 3, 2)
        )
    t = np.arange(hours)[:, None] * HOUR + rng.integers(60 if late else 1, size=(hours, animals))
    return [
        (int(t[hour, animal]), animal, *(1000 + tracks[hour, animal]).round(1).tolist())
        for hour in range(hours)
        for animal in range(animals)
    ]
