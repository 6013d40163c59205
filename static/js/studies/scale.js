// Chooses the objective's axis. A search meets settings that are many times worse than the best,
// and an axis that spans them all flattens the differences that matter.

const MARGIN = 0.07;
const LOG_RATIO = 10;
const MEDIAN_GAPS = 4;

/**
 * The axis for `values`. With `zoomed` it ends a few times further from the best value than the
 * median is, or at the worst of `mustShow`. `clamp` moves a value beyond that onto the edge.
 */
export function objectiveScale(values, { maximize, zoomed, mustShow = [] }) {
  const sign = maximize ? -1 : 1;
  const losses = Float64Array.from(values.filter(Number.isFinite), (value) => sign * value).sort();
  if (losses.length === 0) return { axis: {}, isBeyond: () => false, clamp: (value) => value };

  let limit = losses.at(-1);
  if (zoomed) {
    const rivals = losses.filter((loss) => loss > losses[0]);
    const median = rivals[Math.floor((rivals.length - 1) / 2)] ?? losses[0];
    const reach = mustShow
      .filter(Number.isFinite)
      .reduce((far, value) => Math.max(far, sign * value), losses[0] + MEDIAN_GAPS * (median - losses[0]));
    limit = Math.min(limit, reach);
  }

  const isBeyond = (value) => Number.isFinite(value) && sign * value > limit;
  return {
    axis: axisBetween(sign * losses[0], sign * limit),
    isBeyond,
    clamp: (value) => (isBeyond(value) ? sign * limit : value),
  };
}

function axisBetween(one, other) {
  let [low, high] = [Math.min(one, other), Math.max(one, other)];
  const log = low > 0 && high / low > LOG_RATIO;
  if (log) [low, high] = [Math.log10(low), Math.log10(high)];
  const margin = MARGIN * (high - low || Math.abs(low) || 1);
  const range = [low - margin, high + margin];
  return log ? { type: "log", range, tickvals: logTicks(...range) } : { type: "linear", range };
}

/** 1, 2, 5, 10, ... between two exponents, or only powers of ten where those would crowd. */
function logTicks(low, high) {
  const factors = high - low > 3 ? [1] : [1, 2, 5];
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / 8)) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks;
}
