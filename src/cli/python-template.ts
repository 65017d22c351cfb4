/** The file that `trimtab new --python` writes. */
export const PYTHON_STRATEGY = `"""Holds the assets that are above their moving average, and the rest in cash."""

from collections import defaultdict, deque

# The defaults for -p and --grid.
PARAMS = {"window": 20}
# Columns to read beside the prices, such as "volume". They arrive in bar["columns"].
COLUMNS = []


def start(params):
    global recent
    recent = defaultdict(lambda: deque(maxlen=params["window"]))


def observe(bar):
    """Called with every bar, before any decision on it."""
    for symbol, price in bar["prices"].items():
        recent[symbol].append(price)


def decide(bar):
    """Returns weights by symbol, or None to hold. What they leave of 1 is cash."""
    symbols = bar["symbols"]
    rising = [s for s in symbols if bar["prices"][s] > sum(recent[s]) / len(recent[s])]
    return {s: 1 / len(symbols) for s in rising}
`;
