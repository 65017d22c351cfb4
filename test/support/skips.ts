// Says at the end of a run what was skipped, and how to get it.
export default class Skips {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      for (const { fullName } of module.children.allTests("skipped")) {
        const [, need] = /\[needs (.*?)\]/.exec(fullName) ?? [];
        if (need) counts.set(need, (counts.get(need) ?? 0) + 1);
      }
    }
    for (const [need, count] of counts) console.log(`Skipped ${count}, for want of ${need}`);
  }
}
