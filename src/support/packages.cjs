// Packages that are loaded on first use, in the middle of a synchronous step. This file is CommonJS
// because a literal `require` is the one form that both Node can put off and a bundler can follow.
module.exports = {
  "@date-fns/tz": () => require("@date-fns/tz"),
  "date-fns/addDays": () => require("date-fns/addDays"),
  "date-fns/addMonths": () => require("date-fns/addMonths"),
  "date-fns/addQuarters": () => require("date-fns/addQuarters"),
  "date-fns/addWeeks": () => require("date-fns/addWeeks"),
  "date-fns/addYears": () => require("date-fns/addYears"),
  "date-fns/startOfDay": () => require("date-fns/startOfDay"),
  "date-fns/startOfISOWeek": () => require("date-fns/startOfISOWeek"),
  "date-fns/startOfMonth": () => require("date-fns/startOfMonth"),
  "date-fns/startOfQuarter": () => require("date-fns/startOfQuarter"),
  "date-fns/startOfYear": () => require("date-fns/startOfYear"),
  "fastest-levenshtein": () => require("fastest-levenshtein"),
  "javascript-lp-solver": () => {
    // Its build for browsers is an ES module.
    const solver = require("javascript-lp-solver");
    return solver.default ?? solver;
  },
  jstat: () => require("jstat"),
  "ml-matrix": () => require("ml-matrix"),
  papaparse: () => require("papaparse"),
  rxjs: () => require("rxjs"),
};
