// A result is plain data. What a report needs beyond that is kept beside it, for as long as it lives.
const kept = new WeakMap<object, object>();

export function remember<Result extends object>(result: Result, study: object): Result {
  kept.set(result, study);
  return result;
}

export const studyOf = (result: object) => kept.get(result);
