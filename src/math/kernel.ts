// A dense loop in WebAssembly, which takes two numbers at a time and checks no bounds.
import { OperationError } from "../support/errors.js";
import * as lanes from "./lanes.js";

const PAGE_BYTES = 65_536;

type Calls = Readonly<Record<string, (...numbers: number[]) => number>>;
type Memory = { readonly buffer: ArrayBuffer; grow(pages: number): void };

// TypeScript declares it only for browsers.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Calls & { memory: Memory } };
};

/** Its memory is scratch, shared by the whole thread: a caller copies in, calls, and copies out. */
export class Kernel {
  private memory: Memory | null | undefined;
  private view = new Float64Array(0);

  /** `calls` are the exports of its source: as JavaScript, until the first `room` compiles them. */
  constructor(
    private readonly base64: string,
    public calls: Calls,
  ) {}

  /** Its memory, of at least so many doubles. Growing keeps the contents, and voids earlier views. */
  room(doubles: number): Float64Array {
    if (this.memory === undefined) this.memory = this.start();
    if (this.memory === null) return lanes.room(doubles);
    if (doubles > this.view.length) this.grow(this.memory, doubles);
    return this.view;
  }

  private grow(memory: Memory, doubles: number): void {
    try {
      memory.grow(Math.ceil((8 * doubles - memory.buffer.byteLength) / PAGE_BYTES));
    } catch {
      throw new OperationError(
        `This needs ${(doubles / 2 ** 27).toFixed(1)} GB in one piece, and WebAssembly has 4 at most. Use fewer assets or periods.`,
      );
    }
    this.view = new Float64Array(memory.buffer);
  }

  private start(): Memory | null {
    try {
      const bytes = Uint8Array.from(atob(this.base64), (char) => char.charCodeAt(0));
      const module = new WebAssembly.Module(bytes);
      const { exports } = new WebAssembly.Instance(module);
      this.calls = exports;
      return exports.memory;
    } catch {
      // It reserves gigabytes of addresses, which a shared machine may forbid.
      return null;
    }
  }
}
