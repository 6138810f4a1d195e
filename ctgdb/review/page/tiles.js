// The samples of a page that fetches only those in view, and a screen to each side.

function level(line, k) {
  return ((line.levels ??= [])[k] ??= { low: {}, high: {}, isPartial: true });
}

function takeTile(tracing, { level: k, number, lines }) {
  lines.forEach(({ low, high }, i) => {
    const [held, first] = [level(tracing.strip.lines[i], k), number * data.tile_bins];
    low.forEach((_, bin) => ([held.low[first + bin], held.high[first + bin]] = [low[bin], high[bin]]));
  });
  tracing.tiles.set(`${k}/${number}`, "held");
}

/** Ask for the tiles that are lacking. Returns whether those in view are held, as a blank would pass for lost signal. */
function fetchTiles(tracing, onFault) {
  const { strip, tiles } = tracing;
  const { k, bin_s, first, last } = bins(strip, view.start_s, view.start_s + view.length_s, panels[0].chart.bbox.width);
  const lastBin = Math.ceil((strip.end_s - strip.start_s) / bin_s) - 1;
  const between = (low, high) =>
    multiples(1, Math.floor(Math.max(low, 0) / data.tile_bins), Math.min(high, lastBin) / data.tile_bins).map(
      (number) => `${k}/${number}`,
    );
  const inView = between(first, last);
  for (const name of [...inView, ...between(2 * first - last, 2 * last - first)]) {
    if (tiles.has(name)) continue;
    tiles.set(name, "asked");
    ask(`tracings/${tracing.key}/samples/${tracing.stamp}/${name}`).then(
      (tile) => (takeTile(tracing, tile), onFault(null), pan(0)),
      (error) => (onFault(error), setTimeout(() => (tiles.delete(name), pan(0)), RETRY_MS)),
    );
  }
  return inView.every((name) => tiles.get(name) === "held");
}
