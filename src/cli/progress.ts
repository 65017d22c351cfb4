import { Progress } from "../output/terminal/progress.js";
import type { WorkProgress } from "../research/work.js";
import { running } from "./io.js";

export const progressBar = (label: string) => new Progress(label, running().io.stderr);

/** Does `work` under a progress bar. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: (progress: WorkProgress) => void) => Promise<Result>,
): Promise<Result> {
  const progress = progressBar(label);
  try {
    return await work((news) => progress.follow(news));
  } finally {
    progress.clear();
  }
}
