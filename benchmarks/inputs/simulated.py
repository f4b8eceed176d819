"""Made-up badges, mail, feeders and collars, in which everyone acts independently of the others.

Each function returns rows. With `planted`, three vertices also act together on several days.
"""

from itertools import combinations

import numpy as np

DAY, HOUR = 86_400, 3_600
TRIO = (0, 1, 2)


def activity(rng, count, unequal):
    return rng.lognormal(0, 0.6, count) if unequal else np.ones(count)


def presence(rng, people, hour):
    """Each one stays for four of the eight hours."""
    arrival = rng.integers(0, 5, people)[:, None]
    return 1.6 * ((hour >= arrival) & (hour < arrival + 4))


def sociable_bursts(rng, people, samples):
    """Each one is ten times as sociable in one of ten spells of ten minutes."""
    return np.where(rng.random((people, samples // 30)) < 0.1, 5, 0.5).repeat(30, axis=1)


def badges(rng, planted=False, busy=None, hours=None, days=5):
    """Twelve people on days of eight hours. A pair meets in runs of samples, 20 s apart.

    The `busy` hour is at "lunch" or "changing". People's `hours` are their "own", or are "changing"
    from day to day, or are short "bursts".
    """
    people, samples = 12, 8 * 180
    hour = np.arange(samples) // 180
    present = presence(rng, people, hour) if hours == "own" else np.ones((people, samples))
    pairs = np.array(list(combinations(range(people), 2)))
    rows = set()
    for day in range(days):
        opening = day * DAY + 9 * HOUR
        if hours == "changing":
            present = presence(rng, people, hour)
        elif hours == "bursts":
            present = sociable_bursts(rng, people, samples)
        pace = np.where(hour == (rng.integers(8) if busy == "changing" else 4), 3 if busy else 1, 1)
        rates = 0.0015 * pace * present[pairs].prod(axis=1)
        for pair, first in np.argwhere(rng.random(rates.shape) < rates).tolist():
            run = range(first, min(first + rng.geometric(1 / 3), samples))
            rows.update((opening + 20 * n, *pairs[pair].tolist()) for n in run)
        for first in rng.integers(samples - 30, size=5 // days if planted else 0).tolist():
            for u, v in combinations(TRIO, 2):
                run = range(first, first + 30)
                rows.update((opening + 20 * n, u, v) for n in run if rng.random() < 0.5)
    return sorted(rows)


def office_times(rng, count, days, office):
    if not office:
        return rng.integers(days * DAY, size=count)
    return rng.integers(days, size=count) * DAY + rng.normal(13 * HOUR, 2 * HOUR, count).astype(int)


def mail(rng, planted=False, office=False, unequal=False, recipients=1):
    """Twelve people who write for five days, each time to at most so many `recipients`.

    Half of those reply to the sender soon after.
    """
    people, days, messages = 12, 5, 1500 // (1 + recipients)
    weights = activity(rng, people, unequal)
    copies = rng.integers(1, recipients + 1, messages)
    t = office_times(rng, messages, days, office).repeat(copies)
    u = rng.choice(people, messages, p=weights / weights.sum()).repeat(copies)
    v = rng.choice(people, count := len(t), p=weights / weights.sum())
    rows = np.column_stack([t, u, v])
    replies = np.column_stack([t + rng.integers(60, 900, count), v, u])[rng.random(count) < 0.5]
    rows = [*rows.tolist(), *replies.tolist()]
    for start in office_times(rng, 6 if planted else 0, days, office).tolist():
        for a, b in combinations(TRIO, 2):
            rows += [[start + int(rng.integers(900)), a, b], [start + int(rng.integers(900)), b, a]]
    return sorted({tuple(row) for row in rows if row[1] != row[2]})


def feeders(rng, planted=False, birds=12, own_hours=False):
    """Birds at three feeders on six days. A visit is a few readings, some seconds apart."""
    days, count = 6, 1200
    weights = activity(rng, birds, unequal=True)
    bird, place = rng.choice(birds, count, p=weights / weights.sum()), rng.integers(3, size=count)
    hours = rng.beta(1.3, 3, count)
    if own_hours:
        hours = rng.normal(rng.uniform(0, 1.5, birds)[bird], 0.3)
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
    """Eight animals with hourly fixes on twelve days. Each wanders round a home of its own."""
    animals, hours = 8, 12 * 24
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
