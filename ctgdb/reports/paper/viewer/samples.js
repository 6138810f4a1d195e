// The samples, and their reduction to about as many points as the screen has pixels.
// The page supplies level(line, k), which holds the least and the greatest of every 2^k samples.

const data = JSON.parse(document.getElementById("data").textContent);

const toValue = (step) => (step === undefined || step === data.no_sample ? null : step / data.steps_per_unit);

const sampleAt = (strip, time_s) => Math.round((time_s - strip.start_s) * data.rate_hz);
const valueAt = (strip, line, time_s) => toValue(level(line, 0).low[sampleAt(strip, time_s)]);

/** The level to draw, and its bins in view. They are fixed to the samples, so that nothing shimmers in a pan. */
function bins(strip, start_s, end_s, pixels) {
  const per_pixel = ((end_s - start_s) * data.rate_hz) / Math.max(pixels, 1);
  const k = strip.only_level ?? (per_pixel < 4 ? 0 : Math.floor(Math.log2(per_pixel)));
  const bin_s = 2 ** k / data.rate_hz;
  const [first, last] = [Math.floor((start_s - strip.start_s) / bin_s), Math.ceil((end_s - strip.start_s) / bin_s)];
  return { k, bin_s, first, last };
}

/** uPlot's columns, time first. */
function columns(strip, lines, start_s, end_s, pixels) {
  const { k, bin_s, first, last } = bins(strip, start_s, end_s, pixels);
  const times = [];
  for (let bin = first; bin <= last; bin += k ? 0.5 : 1) times.push(strip.start_s + bin * bin_s);
  const series = lines.map((line) => {
    const { low, high } = level(line, k);
    if (!k) return times.map((_, i) => toValue(low[first + i]));
    return times.map((_, i) => {
      const bin = first + (i >> 1);
      const falling = low[bin] < low[bin - 1]; // in the order of travel, or a smooth slope would be a saw
      return toValue((i & 1) === Number(falling) ? low[bin] : high[bin]);
    });
  });
  return [times, ...series];
}
