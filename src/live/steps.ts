// A paper run as an Observable.
import { Observable } from "rxjs";
import { type PaperEvent, type PaperOptions, requireKnownOptions } from "./options.js";
import { paperTrade } from "./paper.js";

/**
 * Paper-trades, with an event for each step once it is in the journal. The same options again resume
 * the run. It completes when the feed ends or `signal` aborts; unsubscribing stops it too.
 */
export function paper(options: PaperOptions): Observable<PaperEvent> {
  requireKnownOptions(options);
  return new Observable((subscriber) => {
    const left = new AbortController();
    const signal = AbortSignal.any([left.signal, ...(options.signal ? [options.signal] : [])]);
    paperTrade({ ...options, signal, onEvent: (event) => subscriber.next(event) }).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => left.abort();
  });
}
