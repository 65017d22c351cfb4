import {
  addScaled,
  defineStrategy,
  HOLD,
  normalize,
  type Param,
  type Strategy,
  shadow,
} from "trimtab";
import * as singles from "../singles.js";

type Members = string | readonly (string | Strategy)[];

const factories = Object.values(singles).filter(({ about }) => !about.hindsight);

/** The members as strategies, or undefined if any is unknown or reads the future. */
function resolve(given: unknown): Strategy[] | undefined {
  const members: unknown = typeof given === "string" ? given.split("+") : given;
  if (!Array.isArray(members) || members.length === 0) return undefined;
  const strategies = members.map((member) =>
    typeof member === "string"
      ? factories.find(({ about }) => about.name === member.trim())?.()
      : member,
  );
  return strategies.every((strategy) => strategy?.hindsight === false) ? strategies : undefined;
}

const of: Param<Members> = {
  description: "the members",
  accepts: "online strategies joined by +",
  default: "aolnpm+ucrp",
  parse: (given) => resolve(given) && (given as Members),
};

export const ensemble = defineStrategy({
  name: "ensemble",
  description: "Mixes other strategies by the wealth each would have after costs",
  source: "Vovk and Watkins (1998), Universal portfolio selection",
  params: { of },
  // Only a lone member brings its credit along: a mixture borrows only under --max-leverage.
  terms(params) {
    const members = resolve(params.of) ?? [];
    return {
      holdsCash: members.some((member) => member.holdsCash),
      credit: members.length === 1 ? members[0].credit : undefined,
    };
  },
  requires: (params) => (resolve(params.of) ?? []).flatMap((member) => member.requires ?? []),
  columns: (params) => (resolve(params.of) ?? []).flatMap((member) => member.columns ?? []),
  checkSettings(settings, params) {
    for (const member of resolve(params.of) ?? []) member.checkSettings?.(settings);
  },
  // Each member waits for as much of a newcomer's history as it needs itself.
  lookback: (params) => Math.min(...(resolve(params.of) ?? []).map((member) => member.lookback)),
  start(context, params) {
    const strategies = resolve(params.of) ?? [];
    const holdsCash = strategies.some((member) => member.holdsCash);
    const members = strategies.map((member) => shadow(member, context));
    const target = new Float64Array(context.assets);
    return {
      keeps: members,
      observe(_, prices) {
        for (const member of members) member.observe(prices);
      },
      decide() {
        if (members.length === 1) return members[0].decision;
        const total = members.reduce((sum, member) => sum + member.growth, 0);
        target.fill(0);
        for (const { weights, growth } of members) addScaled(target, weights, growth / total);
        const invested = target.reduce((sum, weight) => sum + weight);
        if (holdsCash && (invested <= 1 || context.settings.maxLeverage)) return target;
        return invested > 0 ? normalize(target) : HOLD;
      },
    };
  },
});
