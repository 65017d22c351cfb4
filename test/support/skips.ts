// Says at the end of a run what was skipped, and how to get it.
import { relative } from "node:path";

const add = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);

export default class Skips {
  onTestRunEnd(modules) {
    const [needs, slow] = [new Map(), new Map()];
    for (const module of modules) {
      for (const { fullName } of module.children.allTests("skipped")) {
        const [, name] = /(?:^| > )([^>]*) \[slow\]/.exec(fullName) ?? [];
        const [, need] = /\[needs (.*?)\]/.exec(fullName) ?? [];
        if (need) add(needs, need);
        else if (name) add(slow, `${relative("test", module.moduleId)}: ${name}`);
      }
    }
    if (slow.size > 0) console.log("Left out as slow, and run by TRIMTAB_TEST_ALL=1 npm test:");
    for (const [name, count] of [...slow].sort()) console.log(`  ${name} (${count})`);
    if (slow.size > 0) console.log("That also gives the seeded tests more cases.");
    for (const [need, count] of needs) console.log(`Skipped ${count}, for want of ${need}`);
  }
}
