// The wire between a process and the venue, and a record of what got through.
import { indexAt, iso, SECOND } from "./time.js";

export class Network {
  links = new Set();
  /** The true times until which each trouble lasts. */
  until = { outage: 0, forbidden: 0, slotTaken: 0, restBan: 0, socketBan: 0 };
  /** The spans in which a process was awake, and subscribed on a socket that worked. */
  hearing = [];
  faults = [];

  constructor(world, venue, latency) {
    Object.assign(this, { world, venue, latency });
  }

  lasts(trouble) {
    return this.world.now < this.until[trouble];
  }

  impose(trouble, ms) {
    this.until[trouble] = Math.max(this.until[trouble], this.world.now + ms);
  }

  play(tape, i = indexAt(tape, this.world.now)) {
    if (i === tape.length) return;
    const event = tape[i];
    this.world.at(event.at, () => {
      for (const link of this.links) {
        const frame = link.stream?.frame(event);
        if (frame)
          this.deliver(link, () => {
            event.heard = { at: this.world.now, by: link.owner };
            link.listener.message(JSON.stringify(frame));
          });
      }
      this.play(tape, i + 1);
    });
  }

  deliver(link, callback) {
    this.world.arrive(this.world.now + this.latency, () => this.links.has(link) && callback());
  }

  /** Call after anything that may have changed whether the run can hear. */
  noteHearing() {
    const { now, asleep } = this.world;
    const hears = !asleep && [...this.links].some((link) => link.subscribed);
    const last = this.hearing.at(-1);
    if (last?.to !== Infinity) hears && this.hearing.push({ from: now, to: Infinity });
    else if (!hears) last.to = now;
  }

  drop(link) {
    this.links.delete(link);
    this.noteHearing();
  }

  cut({ silent }) {
    for (const link of this.links) {
      this.drop(link);
      if (!silent) this.tell(link, () => link.listener.closed("closed with code 1006"));
    }
  }

  /** For the end of a link, which is heard unless the process has closed it. */
  tell(link, callback) {
    this.world.arrive(this.world.now + this.latency, () => link.closed || callback());
  }

  /** One process's transport. What it was told of a ban dies with it. */
  transport(owner) {
    const told = { restBan: 0, socketBan: 0 };
    const respect = (ban, what) => {
      if (this.world.now < told[ban])
        this.faults.push(`${iso(this.world.now)}: ${what} in a ban until ${iso(told[ban])}`);
    };
    return {
      connect: (_, listener) => {
        const link = { owner, listener };
        respect("socketBan", "a connection");
        if (!owner.dead) this.world.at(this.world.now + this.latency, () => this.admit(link, told));
        const toVenue = (callback) =>
          this.world.at(this.world.now + this.latency, () => this.links.has(link) && callback());
        return {
          send: (text) => toVenue(() => link.stream.receive(JSON.parse(text), this.world.now)),
          ping: () => toVenue(() => this.deliver(link, () => listener.pong())),
          close: () => {
            link.closed = true;
            this.drop(link);
          },
        };
      },
      get: (url, _, signal) =>
        new Promise((resolve, reject) => {
          signal.throwIfAborted();
          respect("restBan", url.pathname);
          const abort = () => reject(signal.reason);
          signal.addEventListener("abort", abort, { once: true });
          this.world.at(this.world.now + this.latency, () => {
            const { restBan } = this.until;
            const reply = this.reply(url);
            this.world.arrive(this.world.now + this.latency, () => {
              signal.removeEventListener("abort", abort);
              if (!reply) return reject(new Error("the network is unreachable"));
              if (reply.headers["retry-after"] && !signal.aborted) told.restBan = restBan;
              resolve(reply);
            });
          });
        }),
    };
  }

  retryAfter(ban) {
    return `${Math.ceil((this.until[ban] - this.world.now) / SECOND)}`;
  }

  reply(url) {
    if (this.lasts("outage")) return undefined;
    if (this.lasts("restBan")) {
      const headers = { "retry-after": this.retryAfter("restBan") };
      return { status: this.venue.banStatus, headers, body: '{"message":"too many requests"}' };
    }
    const query = Object.fromEntries(url.searchParams);
    const body = this.venue.answer(url.pathname, query, this.world.now);
    if (!body) throw new Error(`the venue has no ${url.pathname}`);
    return { status: 200, headers: {}, body: JSON.stringify(body) };
  }

  admit(link, told) {
    const { listener } = link;
    if (link.closed) return;
    if (this.lasts("outage")) return this.tell(link, () => listener.closed("unreachable"));
    if (this.lasts("forbidden")) return this.tell(link, () => listener.refused(403, undefined));
    if (this.lasts("socketBan")) {
      const [until, seconds] = [this.until.socketBan, this.retryAfter("socketBan")];
      return this.tell(link, () => {
        told.socketBan = until;
        listener.refused(this.venue.banStatus, seconds);
      });
    }
    this.links.add(link);
    this.deliver(link, () => listener.open());
    const every = (ms, callback) =>
      this.world.at(this.world.now + ms, () => {
        if (!this.links.has(link)) return;
        callback(this.world.now);
        every(ms, callback);
      });
    link.stream = this.venue.accept({
      every,
      send: (message) => this.deliver(link, () => listener.message(JSON.stringify(message))),
      slotTaken: () => this.lasts("slotTaken") || this.links.size > 1,
      subscribed: () =>
        this.deliver(link, () => {
          link.subscribed = true;
          this.noteHearing();
        }),
    });
  }
}
