// Which of a feed's numbered messages to take: each once, in order, and across a new numbering.
import type { Link } from "../feed.js";

export class Sequence {
  /** The time of the message numbered `after`. */
  private lastTime = Number.NaN;
  /** While old messages are coming again, the number of the last of them. */
  private repeated: number | undefined;
  private first = true;
  private malformedBefore = 0;
  private warned = false;

  /** `newest` is the latest time taken so far, or NaN. */
  constructor(
    public after: number | undefined,
    private newest: number,
    private readonly warn: (text: string) => void,
  ) {}

  begin({ health }: Link): void {
    [this.first, this.malformedBefore, this.repeated] = [true, health.malformed, undefined];
  }

  /** An action may be dated ahead, so its time says nothing of how far the feed has come. */
  takes(link: Link, kind: "tick" | "bar" | "action", seq: number, time: number): boolean {
    const { health } = link;
    const { after = seq - 1, newest } = this;
    // After a resume `newest` is a bar's close, and a tick at that time belongs to the next bar.
    const newer =
      time > newest || (kind === "tick" && time === newest && Number.isNaN(this.lastTime));
    if (seq <= after || (seq - 1 === this.repeated && !Number.isNaN(newest))) {
      const renumbered = newer && kind !== "action";
      if (!newer) health.duplicates++;
      if (!this.warned && ((seq === 0 && after > 0) || (renumbered && seq <= after))) {
        this.warned = true;
        this.warn(
          `went back from seq ${after} to ${seq}. Messages that are not newer than the last one taken are passed over.`,
        );
      }
      if (!renumbered) {
        // The last message under its old number shows that the numbering is the same.
        this.repeated = seq === after && time === this.lastTime ? undefined : seq;
        return newer;
      }
    } else if (seq - after - 1 > health.malformed - this.malformedBefore) {
      health.gaps++;
      // Ask again for what is missing. If it is missing from that answer too, it is gone.
      if (!this.first) {
        link.drop(`messages ${after + 1} to ${seq - 1} are missing`);
        return false;
      }
    }
    this.first = this.warned = false;
    this.repeated = undefined;
    this.malformedBefore = health.malformed;
    this.after = seq;
    this.lastTime = time;
    if (kind !== "action" && !(time <= newest)) this.newest = time;
    return true;
  }
}
