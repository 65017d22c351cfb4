// A dense loop in WebAssembly, which takes two numbers at a time and checks no bounds.
import { messageOf, OperationError } from "../support/errors.js";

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
  /** The exports of its source, once there is `room`. */
  calls: Calls = {};
  private memory: Memory | undefined;
  private view = new Float64Array(0);

  constructor(private readonly base64: string) {}

  /** Its memory, of at least so many doubles. Growing keeps the contents, and voids earlier views. */
  room(doubles: number): Float64Array {
    if (doubles > this.view.length) this.grow(doubles);
    return this.view;
  }

  private grow(doubles: number): void {
    const memory = this.memory ?? this.start();
    try {
      memory.grow(Math.ceil((8 * doubles - memory.buffer.byteLength) / PAGE_BYTES));
    } catch {
      throw new OperationError(
        `This needs ${(doubles / 2 ** 27).toFixed(1)} GB of WebAssembly's memory, which is not to be had: it has 4 at most. Use fewer assets or periods.`,
      );
    }
    this.view = new Float64Array(memory.buffer);
  }

  private start(): Memory {
    try {
      const module = new WebAssembly.Module(Buffer.from(this.base64, "base64"));
      const { exports } = new WebAssembly.Instance(module);
      this.calls = exports;
      this.memory = exports.memory;
      return exports.memory;
    } catch (error) {
      throw new OperationError(
        `WebAssembly cannot start (${messageOf(error)}). Under "ulimit -v", set NODE_OPTIONS=--disable-wasm-trap-handler.`,
      );
    }
  }
}
