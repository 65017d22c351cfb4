"""Predicts tomorrow's returns by ridge regression on a rolling window, and holds the best assets."""

from collections import defaultdict, deque

PARAMS = {"window": 120, "lags": 3, "penalty": 0.01, "top": 3, "refit": 10}


def start(given):
    global params, last, returns, samples, slopes, days
    params = given
    last = {}
    returns = defaultdict(lambda: deque(maxlen=params["lags"]))
    samples = deque(maxlen=params["window"])
    slopes, days = None, 0


def observe(bar):
    """Pairs each asset's return today, less the average, with its own of the days before."""
    global last, slopes, days
    today = {s: price / last[s] - 1 for s, price in bar["prices"].items() if s in last}
    last = bar["prices"]
    average = sum(today.values()) / max(len(today), 1)
    ready = [s for s in today if len(returns[s]) == params["lags"]]
    samples.append([(tuple(returns[s]), today[s] - average) for s in ready])
    for s in today:
        returns[s].append(today[s] - average)
    days += 1
    if days >= params["window"] and days % params["refit"] == 0:
        slopes = fit([pair for day in samples for pair in day])


def fit(pairs):
    """Solves (X'X + penalty I) b = X'y by elimination."""
    n = params["lags"]
    rows = [
        [sum(x[i] * x[j] for x, _ in pairs) + params["penalty"] * (i == j) for j in range(n)]
        + [sum(x[i] * y for x, y in pairs)]
        for i in range(n)
    ]
    for i in range(n):
        rows[i] = [value / rows[i][i] for value in rows[i]]
        for k in range(n):
            if k != i:
                rows[k] = [a - rows[k][i] * b for a, b in zip(rows[k], rows[i])]
    return [row[n] for row in rows]


def decide(bar):
    chosen = bar["symbols"]
    if slopes:
        forecast = {s: sum(b * x for b, x in zip(slopes, returns[s])) for s in chosen}
        chosen = sorted(chosen, key=forecast.get, reverse=True)[: params["top"]]
    return {s: 1 / len(chosen) for s in chosen}
