// The samples of a page that holds them all.

/** Undo page.py's packing. */
function unpack(line, packed) {
  const { length, runs, large } = packed;
  const changes = atob(packed.changes);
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
