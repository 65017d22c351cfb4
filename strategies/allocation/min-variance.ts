import { defineStrategy, normalize, param, type SimplexQp, simplexQp } from "trimtab";
import { allocator, returnWindow, wholeWindow } from "./allocator.js";

export const minVariance = defineStrategy({
  name: "min-variance",
  description: "Holds the portfolio with the least variance",
  source:
    "Markowitz (1952), Portfolio selection; Ledoit and Wolf (2004), A well-conditioned estimator for large-dimensional covariance matrices",
  params: {
    window: returnWindow,
    shrinkage: param.choice(["ledoit-wolf", "none"], {
      description: "how the covariance is pulled towards equal, unrelated assets",
      default: "ledoit-wolf",
    }),
  },
  lookback: wholeWindow,
  // Where several portfolios are optimal, the order of the columns must not choose.
  sortsAssets: () => true,
  memory: (assets) => 24 * assets ** 2,
  start(context, { window, shrinkage }) {
    let qp: SimplexQp | undefined;
    return allocator(context, window, (sample, last) => {
      const size = last.length;
      if (qp?.x.length !== size) qp = simplexQp(size);
      qp.hessian.set(sample.covariance(shrinkage));
      // A singular covariance may have many optima, and the last target must not choose either.
      const singular = window <= size && (shrinkage === "none" || window === 2);
      if (!singular && last.some((weight) => weight > 0)) {
        qp.x.set(normalize(last));
        if (qp.solve() === "optimal") return qp.x;
      }
      qp.x.fill(1 / size);
      return qp.solve() === "optimal" ? qp.x : undefined;
    });
  },
});
