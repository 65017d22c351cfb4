// What the thread of a user's strategy runs in a paper run. It is here because it loads strategy files.
import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { requireOnline, type Strategy } from "../engine/strategy/strategy.js";
import { Stepper } from "../live/stepper.js";
import { outOfMemory, type Reply, type Request, type ThreadData } from "../live/strategy-thread.js";
import { messageOf, OperationError } from "../support/errors.js";
import { makeStrategy } from "./catalogue.js";

const { recipe, label, memoryMb }: ThreadData = workerData;
const reply = (message: Reply) => parentPort?.postMessage(message);
let stepper: Stepper | undefined;

function fail(thrown: unknown): never {
  const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
  reply({ error: { name, message, stack } });
  process.exit(1);
}

/** The thread's own limit leaves out the contents of typed arrays and buffers. */
function requireRoom(strategy: Strategy): void {
  const declared = strategy.memory?.(stepper?.run.symbols.length ?? 0) ?? 0;
  if (getHeapStatistics().external_memory > memoryMb * 2 ** 20 + 2 * declared)
    throw outOfMemory(strategy.name, memoryMb);
}

function answer(strategy: Strategy, [name, given]: Request): unknown {
  if (name === "close") process.exit();
  if (name !== "open") return stepper && Reflect.apply(stepper[name], stepper, given);
  stepper?.close();
  stepper = new Stepper(given[0], strategy, given[1]);
  return undefined;
}

function serve(strategy: Strategy): void {
  process.on("unhandledRejection", (reason) =>
    fail(new OperationError(`${strategy.name} left an unhandled rejection: ${messageOf(reason)}`)),
  );
  parentPort?.on("message", (request: Request) => {
    try {
      reply({ answer: answer(strategy, request) });
      requireRoom(strategy);
    } catch (error) {
      fail(error);
    }
  });
}

process.on("exit", () => stepper?.close());
makeStrategy(recipe.name, recipe.params)
  .then((made) => serve(Object.assign(requireOnline(made), { label })))
  .catch(fail);
