import {
  closeSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { fileError, InputError } from "../support/errors.js";

const BUFFER_CHARS = 1 << 16;

export function writeOutput(path: string, lines: Iterable<string>): void {
  new OutputFile(path).commit(lines);
}

/** A file written beside its final name, so that a failed run leaves an earlier one intact. */
export class OutputFile {
  private readonly partial: string;
  private readonly descriptor: number;
  private buffer = "";
  private open = true;

  constructor(readonly path: string) {
    this.partial = `${path}.${process.pid}.part`;
    this.descriptor = this.attempt(() => {
      mkdirSync(dirname(path), { recursive: true });
      return openSync(this.partial, "w");
    });
    process.on("exit", this.discard);
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new InputError(`Cannot write ${path}: it is a folder or a device. Name a file.`);
    }
  }

  write(text: string): void {
    this.buffer += text;
    if (this.buffer.length >= BUFFER_CHARS) this.flush();
  }

  commit(lastLines: Iterable<string> = []): void {
    for (const line of lastLines) this.write(line);
    this.flush();
    this.close();
    this.attempt(() => renameSync(this.partial, this.path));
    process.off("exit", this.discard);
  }

  readonly discard = () => {
    process.off("exit", this.discard);
    this.close();
    rmSync(this.partial, { force: true });
  };

  private close(): void {
    if (this.open) closeSync(this.descriptor);
    this.open = false;
  }

  private flush(): void {
    this.attempt(() => writeFileSync(this.descriptor, this.buffer));
    this.buffer = "";
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }
}
