"""Runs a Python file as a Trimtab strategy, by speaking the protocol of JSON lines for it."""

import json
import math
import os
import sys


class Mistake(Exception):
    """A fault that a traceback would not help to find."""


def take_streams():
    """Keeps the real input and output for the protocol, so that even C code prints to stderr."""
    questions = os.fdopen(os.dup(0), encoding="utf-8")
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return questions, answers


def load(path):
    sys.argv = [path]
    sys.path[0] = os.path.dirname(path)
    # Registered, so that its classes can be pickled, under a name that hides no other module.
    model = sys.modules["trimtab_model"] = type(sys)("trimtab_model")
    model.__file__ = path
    with open(path, "rb") as file:
        exec(compile(file.read(), path, "exec"), vars(model))
    if not callable(getattr(model, "decide", None)):
        raise Mistake("It needs a function decide(bar) that returns weights by symbol.")
    return model


def bar_of(message):
    symbols = message["symbols"]

    def by_symbol(values):
        if None in values:
            values = [math.nan if value is None else value for value in values]
        return dict(zip(symbols, map(float, values)))

    bar = {key: message[key] for key in ("time", "row", "symbols")}
    bar["prices"] = by_symbol(message["prices"])
    bar["columns"] = {name: by_symbol(values) for name, values in message["columns"].items()}
    if message["type"] == "decide":
        bar["holdings"] = by_symbol(message["holdings"])
        bar.update(cash=float(message["cash"]), wealth=float(message["wealth"]))
    return bar


def weight_of(symbol, value):
    try:
        weight = None if isinstance(value, (str, bytes)) else float(value)
    except (TypeError, ValueError):
        weight = None
    if weight is None or not math.isfinite(weight):
        shown = "NaN" if weight != weight else repr(value)
        raise Mistake(f"decide gave {symbol} the weight {shown}, which is not a finite number.")
    return weight


def weights_of(decision):
    if decision is None:
        return None
    if not hasattr(decision, "items"):
        kind = type(decision).__name__
        raise Mistake(f"decide must return weights by symbol, or None to hold; it gave a {kind}.")
    # The usual answer needs no conversion.
    if type(decision) is dict and set(map(type, decision.values())) <= {float, int}:
        if math.isfinite(sum(decision.values())) and set(map(type, decision)) <= {str}:
            return decision
    return {str(symbol): weight_of(symbol, value) for symbol, value in decision.items()}


def answer(model, message):
    kind = message["type"]
    if kind == "decide":
        return {"weights": weights_of(model.decide(bar_of(message)))}
    if kind == "observe":
        model.observe(bar_of(message))
        return {}
    defaults = getattr(model, "PARAMS", {})
    if kind == "describe":
        columns = getattr(model, "COLUMNS", [])
        return {"columns": columns, "params": defaults, "observes": hasattr(model, "observe")}
    # JSON does not tell 1.0 from 1.
    params = {
        key: float(value) if isinstance(defaults.get(key), float) else value
        for key, value in message["params"].items()
    }
    # So that a file with no start() can read its parameters there.
    defaults.update(params)
    if "random" in sys.modules:
        sys.modules["random"].seed(message["seed"])
    if hasattr(model, "start"):
        model.start(params)
    return {}


def plain(value):
    """A NumPy number as a Python one."""
    if hasattr(value, "item"):
        return value.item()
    raise Mistake(f"COLUMNS and PARAMS cannot hold a {type(value).__name__}.")


def error_text(error):
    if isinstance(error, Mistake):
        return str(error)
    import traceback

    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def main(path):
    questions, answers = take_streams()
    encode = json.JSONEncoder(default=plain, allow_nan=False).encode
    model = None
    for line in questions:
        message = json.loads(line)
        try:
            model = model or load(path)
            text = encode({"id": message["id"], **answer(model, message)})
        except Exception as error:
            text = encode({"id": message["id"], "error": error_text(error)})
        answers.write(text + "\n")
        answers.flush()


if __name__ == "__main__":
    main(sys.argv[1])
