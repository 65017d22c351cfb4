// JSON that a person wrote, so a fault in it needs a place.
import { InputError, messageOf } from "./errors.js";

export function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const at = faultAt(text);
    const lines = text.slice(0, at).split(/\r\n|\r|\n/);
    const found = /^([\w.+-]{1,20}|.)/u.exec(text.slice(at, at + 20))?.[0];
    const cause =
      at >= text.trimEnd().length
        ? "it ends too early. Close every quote and bracket"
        : `${found === undefined ? "a line break" : JSON.stringify(found)} cannot stand here. Check the commas and double quotes; JSON has no comments, NaN or Infinity`;
    throw new InputError(
      `${name} is not valid JSON: line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${cause}.`,
    );
  }
}

/** JSON.parse gives a position for only some faults, so this seeks the longest start without one. */
function faultAt(text: string): number {
  let [good, bad] = [0, text.trimEnd().length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (couldGoOn(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return good;
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    const position = / at position (\d+)( \(line \d+ column \d+\))?$/.exec(message)?.[1];
    return message.startsWith("Unexpected end") || Number(position) >= start.length;
  }
}
