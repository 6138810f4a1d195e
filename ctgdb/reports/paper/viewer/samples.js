// The samples, and their reduction to about as many points as the screen has pixels.

const data = JSON.parse(document.getElementById("data").textContent);

/** Undo viewer.py's packing. Level k of a line holds the least and the greatest of every 2^k samples. */
function unpack(line) {
  const { length, runs, large } = line.packed;
  const changes = atob(line.packed.changes);
  const steps = new Uint16Array(length).fill(data.no_sample);
  let [step, read, largeRead] = [0, 0, 0];
  for (const [start, end] of runs) {
    for (let i = start; i < end; i++) {
      const change = (changes.charCodeAt(read++) << 24) >> 24; // a signed byte
      steps[i] = step += change === data.large_change ? large[largeRead++] : change;
    }
  }
  line.levels = [{ low: steps, high: steps }];
}

function level(line, k) {
  while (line.levels.length <= k) {
    const finer = line.levels.at(-1);
    const low = new Uint16Array(Math.ceil(finer.low.length / 2));
    const high = new Uint16Array(low.length);
    for (let i = 0; i < low.length; i++) {
      const left = 2 * i;
      const right = Math.min(left + 1, finer.low.length - 1);
      const [a, b] = [finer.high[left], finer.high[right]];
      low[i] = Math.min(finer.low[left], finer.low[right]); // no_sample is the greatest step
      high[i] = a === data.no_sample ? b : b === data.no_sample ? a : Math.max(a, b);
    }
    line.levels.push({ low, high });
  }
  return line.levels[k];
}

const toValue = (step) => (step === undefined || step === data.no_sample ? null : step / data.steps_per_unit);

function valueAt(strip, line, time_s) {
  return toValue(line.levels[0].low[Math.round((time_s - strip.start_s) * data.rate_hz)]);
}

/** uPlot's columns, time first. The bins are fixed to the samples, so that nothing shimmers in a pan. */
function columns(strip, lines, start_s, end_s, pixels) {
  const per_pixel = ((end_s - start_s) * data.rate_hz) / Math.max(pixels, 1);
  const k = per_pixel < 4 ? 0 : Math.floor(Math.log2(per_pixel));
  const bin_s = 2 ** k / data.rate_hz;
  const first = Math.floor((start_s - strip.start_s) / bin_s);
  const last = Math.ceil((end_s - strip.start_s) / bin_s);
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
